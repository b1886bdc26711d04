// Enforces NetworkPolicies on one node, with the controller of kube-network-policies.
//
// That project's own command must run in a pod, and diverts packets with an nftables expression that some kernels lack.
// Here the node's script diverts them, with iptables. The controller logs that its own rules fail, and that it finds no NRI
// socket. Version 0.8.0 crashes if it is told not to look for one.
package main

import (
	"context"
	"flag"
	"log"
	"os"

	"k8s.io/client-go/informers"
	"k8s.io/client-go/kubernetes"
	"k8s.io/client-go/tools/clientcmd"
	"sigs.k8s.io/kube-network-policies/pkg/networkpolicy"
)

func main() {
	node := flag.String("node", "", "this node's name")
	queue := flag.Int("queue", 100, "the netfilter queue that holds new connections")
	flag.Parse()

	config, err := clientcmd.BuildConfigFromFlags("", os.Getenv("KUBECONFIG"))
	if err != nil {
		log.Fatal(err)
	}
	client := kubernetes.NewForConfigOrDie(config)
	watches := informers.NewSharedInformerFactory(client, 0)
	core := watches.Core().V1()
	controller, err := networkpolicy.NewController(
		client, watches.Networking().V1().NetworkPolicies(), core.Namespaces(), core.Pods(), nil, nil, nil, nil,
		networkpolicy.Config{NodeName: *node, QueueID: *queue})
	if err != nil {
		log.Fatal(err)
	}
	ctx := context.Background()
	watches.Start(ctx.Done())
	log.Fatal(controller.Run(ctx))
}
