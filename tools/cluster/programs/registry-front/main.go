// Stands before the registry, and stages a bad day for the images whose names ask for one.
//
// The image slow-SECONDS/ANY/NAME is the registry's NAME. Its first pull is answered with 503. Later pulls succeed, but each
// layer takes SECONDS to arrive. ANY tells one test's first pull from another's.
package main

import (
	"bytes"
	"flag"
	"io"
	"log"
	"net/http"
	"net/http/httputil"
	"net/url"
	"regexp"
	"strconv"
	"sync"
	"time"
)

// The runtime repeats a failed request at once, and the kubelet waits 10 s before it pulls again.
const outage = 5 * time.Second

var (
	staged        = regexp.MustCompile(`^/v2/(slow-(\d+)/[^/]+)/(.+)$`)
	firstRequests sync.Map
)

func isDown(image string) bool {
	first, _ := firstRequests.LoadOrStore(image, time.Now())
	return time.Since(first.(time.Time)) < outage
}

// Gives a body in one piece a second, so that the runtime sees progress all along.
type trickle struct {
	body  *bytes.Reader
	start time.Time
	span  time.Duration
}

func (t trickle) Read(buffer []byte) (int, error) {
	for t.body.Len() > 0 {
		sent := int(t.body.Size()) - t.body.Len()
		due := int(float64(t.body.Size()) * min(1, float64(time.Since(t.start).Truncate(time.Second))/float64(t.span)))
		if due > sent {
			return t.body.Read(buffer[:min(len(buffer), due-sent)])
		}
		time.Sleep(100 * time.Millisecond)
	}
	return 0, io.EOF
}

func slowLayers(span time.Duration) func(*http.Response) error {
	return func(response *http.Response) error {
		body, err := io.ReadAll(response.Body)
		response.Body.Close()
		response.Body = io.NopCloser(bytes.NewReader(body))
		if isJSON := bytes.HasPrefix(body, []byte("{")); !isJSON {
			response.Body = io.NopCloser(trickle{bytes.NewReader(body), time.Now(), span})
		}
		return err
	}
}

func main() {
	listen := flag.String("listen", "", "the address at which nodes reach it")
	address := flag.String("registry", "", "the registry's own address")
	flag.Parse()

	log.Fatal(http.ListenAndServe(*listen, http.HandlerFunc(func(writer http.ResponseWriter, request *http.Request) {
		proxy := httputil.NewSingleHostReverseProxy(&url.URL{Scheme: "http", Host: *address})
		if match := staged.FindStringSubmatch(request.URL.Path); match != nil {
			if isDown(match[1]) {
				http.Error(writer, "try again later", http.StatusServiceUnavailable)
				return
			}
			seconds, _ := strconv.Atoi(match[2])
			request.URL.Path = "/v2/" + match[3]
			proxy.FlushInterval = -1
			proxy.ModifyResponse = slowLayers(time.Duration(seconds) * time.Second)
		}
		proxy.ServeHTTP(writer, request)
	})))
}
