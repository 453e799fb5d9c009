// Package upgrade holds only tests. They keep two promises to whoever runs a released version:
// their data opens whole, and their programs go on working.
//
// testdata has a folder for each released format, written by that release's own programs
// with `make record-release`. Nothing in such a folder is ever edited.
package upgrade
