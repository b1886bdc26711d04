// Provisions volumes that behave like cloud disks: one is made when its first pod is scheduled, can be used on that node
// alone, and belongs to root until a pod's fsGroup changes that.
package main

import (
	"context"
	"flag"
	"log"
	"os"
	"path/filepath"
	"slices"
	"time"

	core "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/errors"
	meta "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/client-go/informers"
	"k8s.io/client-go/kubernetes"
	"k8s.io/client-go/kubernetes/scheme"
	events "k8s.io/client-go/kubernetes/typed/core/v1"
	"k8s.io/client-go/tools/cache"
	"k8s.io/client-go/tools/clientcmd"
	"k8s.io/client-go/tools/record"
)

const (
	provisionerName = "stoker.dev/test-disks"
	provisionedBy   = "pv.kubernetes.io/provisioned-by"
)

type provisioner struct {
	client   kubernetes.Interface
	recorder record.EventRecorder
	nodes    string
}

// The folder that a node sees as /var/lib/disks/VOLUME.
func (p provisioner) folder(node, volume string) string {
	return filepath.Join(p.nodes, node, "var", "disks", volume)
}

func (p provisioner) provision(claim *core.PersistentVolumeClaim) error {
	node := claim.Annotations["volume.kubernetes.io/selected-node"]
	isOurs := claim.Annotations["volume.kubernetes.io/storage-provisioner"] == provisionerName
	if !isOurs || node == "" || claim.Spec.VolumeName != "" {
		return nil
	}
	if slices.Contains(claim.Spec.AccessModes, core.ReadWriteMany) {
		p.recorder.Event(claim, core.EventTypeWarning, "ProvisioningFailed", "a disk cannot be ReadWriteMany")
		return nil
	}
	name := "pvc-" + string(claim.UID)
	if err := os.MkdirAll(p.folder(node, name), 0o755); err != nil {
		return err
	}
	onNode := core.NodeSelectorRequirement{Key: core.LabelHostname, Operator: core.NodeSelectorOpIn, Values: []string{node}}
	_, err := p.client.CoreV1().PersistentVolumes().Create(context.Background(), &core.PersistentVolume{
		ObjectMeta: meta.ObjectMeta{
			Name:        name,
			Labels:      map[string]string{core.LabelHostname: node},
			Annotations: map[string]string{provisionedBy: provisionerName},
		},
		Spec: core.PersistentVolumeSpec{
			StorageClassName:              *claim.Spec.StorageClassName,
			AccessModes:                   claim.Spec.AccessModes,
			Capacity:                      claim.Spec.Resources.Requests,
			ClaimRef:                      &core.ObjectReference{Namespace: claim.Namespace, Name: claim.Name, UID: claim.UID},
			PersistentVolumeReclaimPolicy: core.PersistentVolumeReclaimDelete,
			PersistentVolumeSource:        core.PersistentVolumeSource{Local: &core.LocalVolumeSource{Path: "/var/lib/disks/" + name}},
			NodeAffinity: &core.VolumeNodeAffinity{Required: &core.NodeSelector{
				NodeSelectorTerms: []core.NodeSelectorTerm{{MatchExpressions: []core.NodeSelectorRequirement{onNode}}},
			}},
		},
	}, meta.CreateOptions{})
	return err
}

func (p provisioner) reclaim(volume *core.PersistentVolume) error {
	if volume.Annotations[provisionedBy] != provisionerName || volume.Status.Phase != core.VolumeReleased {
		return nil
	}
	if err := os.RemoveAll(p.folder(volume.Labels[core.LabelHostname], volume.Name)); err != nil {
		return err
	}
	return p.client.CoreV1().PersistentVolumes().Delete(context.Background(), volume.Name, meta.DeleteOptions{})
}

// Whatever fails is tried again at the informer's next resync.
func onChange[T any](informer cache.SharedIndexInformer, handle func(T) error) {
	changed := func(object any) {
		if err := handle(object.(T)); err != nil && !errors.IsAlreadyExists(err) && !errors.IsNotFound(err) {
			log.Print(err)
		}
	}
	handler := cache.ResourceEventHandlerFuncs{AddFunc: changed, UpdateFunc: func(_, object any) { changed(object) }}
	if _, err := informer.AddEventHandler(handler); err != nil {
		log.Fatal(err)
	}
}

func main() {
	nodes := flag.String("nodes", "", "the folder that holds each node's files")
	flag.Parse()

	config, err := clientcmd.BuildConfigFromFlags("", os.Getenv("KUBECONFIG"))
	if err != nil {
		log.Fatal(err)
	}
	client := kubernetes.NewForConfigOrDie(config)
	broadcaster := record.NewBroadcaster()
	broadcaster.StartRecordingToSink(&events.EventSinkImpl{Interface: client.CoreV1().Events("")})
	p := provisioner{client, broadcaster.NewRecorder(scheme.Scheme, core.EventSource{Component: provisionerName}), *nodes}

	watches := informers.NewSharedInformerFactory(client, 10*time.Second)
	onChange(watches.Core().V1().PersistentVolumeClaims().Informer(), p.provision)
	onChange(watches.Core().V1().PersistentVolumes().Informer(), p.reclaim)
	watches.Start(nil)
	select {}
}
