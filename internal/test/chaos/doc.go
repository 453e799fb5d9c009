// Package chaos holds only tests. They drive mixed traffic at the built authd while
// they break what it runs on, and then hold the outcome against what the clients saw.
//
// Clients keep a ledger. An act that was answered 2xx is acknowledged and must never be
// lost. One that got 503 or no answer may or may not have happened, and both are right.
//
// `make test` runs each fault once. `make faults` passes -long, for several rounds in
// a seeded order and with faults that overlap, and for the scenarios that need namespaces
// of their own. Everything listens on loopback.
package chaos
