// Command example is a small shop API behind guard.
//
//	PORTERO_FEED_KEY=… go run ./guard/example -portero http://127.0.0.1:8080
//	curl -H "Authorization: Bearer $ACCESS_TOKEN" http://127.0.0.1:8081/profile
package main

import (
	"encoding/json"
	"flag"
	"log"
	"net"
	"net/http"
	"os"
	"time"

	"github.com/portero-auth/portero/guard"
)

func main() {
	portero := flag.String("portero", "http://127.0.0.1:8080", "Portero's AUTH_PUBLIC_URL")
	addr := flag.String("addr", "127.0.0.1:8081", "address to listen on")
	flag.Parse()
	if err := serve(*portero, *addr); err != nil {
		log.Fatal(err)
	}
}

func serve(portero, addr string) error {
	g, err := guard.New(guard.Config{URL: portero, FeedKey: os.Getenv("PORTERO_FEED_KEY")})
	if err != nil {
		return err
	}
	defer g.Close()

	mux := http.NewServeMux()
	mux.Handle("GET /profile", g.Require()(http.HandlerFunc(showUser)))
	mux.Handle("GET /cart", g.Require(guard.Customer)(http.HandlerFunc(showUser)))
	mux.Handle("GET /stock", g.Require(guard.Employee)(http.HandlerFunc(showUser)))
	mux.Handle("GET /orders", g.Enforce(guard.Rule{Callers: guard.PeopleAndMachines, Scopes: []string{"orders:read"}})(http.HandlerFunc(showUser)))
	refunds := guard.Rule{Permissions: []string{"pos:refund"}, SecondFactor: true, MaxAge: 5 * time.Minute}
	mux.Handle("POST /refunds", g.Enforce(refunds)(http.HandlerFunc(showUser)))

	listener, err := net.Listen("tcp", addr)
	if err != nil {
		return err
	}
	log.Printf("listening on http://%s", listener.Addr())
	return (&http.Server{Handler: mux, ReadHeaderTimeout: 5 * time.Second}).Serve(listener)
}

func showUser(w http.ResponseWriter, r *http.Request) {
	user, _ := guard.CurrentUser(r.Context())
	w.Header().Set("Content-Type", "application/json")
	if err := json.NewEncoder(w).Encode(user); err != nil {
		log.Print(err)
	}
}
