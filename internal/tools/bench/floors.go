package main

import (
	"context"
	"crypto"
	"crypto/rand"
	"crypto/rsa"
	"crypto/sha256"
	"fmt"
	"os"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/crypto/bcrypt"
)

const (
	password   = "Benchmark-2468"
	bcryptCost = 12
)

// floors are what the cryptography alone costs on this machine.
type floors struct {
	hash []byte // of password

	compare        time.Duration
	comparesPerSec float64 // on every core at once
	sign, verify   time.Duration
	signOnce       func()
}

func measureFloors() (f floors, err error) {
	if f.hash, err = bcrypt.GenerateFromPassword([]byte(password), bcryptCost); err != nil {
		return f, err
	}
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	if err != nil {
		return f, err
	}
	digest := sha256.Sum256([]byte(password))
	signature, err := rsa.SignPKCS1v15(nil, key, crypto.SHA256, digest[:])
	if err != nil {
		return f, err
	}
	compare := func() { _ = bcrypt.CompareHashAndPassword(f.hash, []byte(password)) }
	f.compare = medianTime(9, compare)
	f.signOnce = func() { _, _ = rsa.SignPKCS1v15(nil, key, crypto.SHA256, digest[:]) }
	f.sign = medianTime(999, f.signOnce)
	f.verify = medianTime(9999, func() { _ = rsa.VerifyPKCS1v15(&key.PublicKey, crypto.SHA256, digest[:], signature) })

	cores := runtime.GOMAXPROCS(0)
	round := medianTime(9, func() {
		var workers sync.WaitGroup
		for range cores {
			workers.Go(compare)
		}
		workers.Wait()
	})
	f.comparesPerSec = float64(cores) / round.Seconds()
	return f, nil
}

// signOnEveryCore takes a turn of nothing but signatures. Virtual cores that share a real one slow each other down.
func (f floors) signOnEveryCore(context.Context) (result, error) {
	self := &target{pid: os.Getpid()}
	before, end := self.cpu(), time.Now().Add(turn)
	var signed atomic.Int64
	var workers sync.WaitGroup
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() {
			for ; time.Now().Before(end); signed.Add(1) {
				f.signOnce()
			}
		})
	}
	workers.Wait()
	return result{rate: float64(signed.Load()) / turn.Seconds(), cpu: (self.cpu() - before) / time.Duration(signed.Load())}, nil
}

func medianTime(times int, work func()) time.Duration {
	taken := make([]time.Duration, times)
	for i := range taken {
		started := time.Now()
		work()
		taken[i] = time.Since(started)
	}
	slices.Sort(taken)
	return taken[times/2]
}

func (f floors) print() {
	fmt.Printf("Floors on %d cores, %s\n", runtime.GOMAXPROCS(0), runtime.Version())
	fmt.Printf("  x/crypto bcrypt, cost %d: %s, and %.1f/s on every core\n", bcryptCost, ms(f.compare), f.comparesPerSec)
	fmt.Printf("  RSA-2048: sign %s, verify %s\n", ms(f.sign), ms(f.verify))
}

// ms leaves blank what was not measured.
func ms(d time.Duration) string {
	if d == 0 {
		return ""
	}
	if d >= 10*time.Millisecond {
		return fmt.Sprintf("%.0f ms", d.Seconds()*1000)
	}
	return fmt.Sprintf("%.3f ms", d.Seconds()*1000)
}
