package bcryptlanes

// A refill overwrites a state with 521 chained encryptions under that same
// state, and is nearly all of bcrypt's time. Each round waits for the table
// look-ups of the round before, which leaves a core mostly idle; the rounds of
// other lanes fill that wait.
//
// There is a function for each count because the halves of every block must
// stay in registers, and Go keeps no array there. The states lie side by side,
// so one register addresses them all. Four lanes use up amd64's registers.

// refill refills the first n states.
func refill(s *[Lanes]state, n int) {
	switch n {
	case 1:
		refill1(s)
	case 2:
		refill2(s)
	case 3:
		refill3(s)
	case 4:
		refill4(s)
	}
}

func refill1(s *[Lanes]state) {
	a := &s[0]
	var al, ar uint32
	for i := 0; i < stateSize-1; i += 2 {
		al ^= a[0]
		for p := 1; p < 17; p += 2 {
			ar = ar ^ a[p] ^ a.f(al)
			al = al ^ a[p+1] ^ a.f(ar)
		}
		al, ar = ar^a[17], al
		a[i], a[i+1] = al, ar
	}
}

func refill2(s *[Lanes]state) {
	a, b := &s[0], &s[1]
	var al, ar, bl, br uint32
	for i := 0; i < stateSize-1; i += 2 {
		al ^= a[0]
		bl ^= b[0]
		for p := 1; p < 17; p += 2 {
			ar = ar ^ a[p] ^ a.f(al)
			br = br ^ b[p] ^ b.f(bl)
			al = al ^ a[p+1] ^ a.f(ar)
			bl = bl ^ b[p+1] ^ b.f(br)
		}
		al, ar = ar^a[17], al
		bl, br = br^b[17], bl
		a[i], a[i+1] = al, ar
		b[i], b[i+1] = bl, br
	}
}

func refill3(s *[Lanes]state) {
	a, b, c := &s[0], &s[1], &s[2]
	var al, ar, bl, br, cl, cr uint32
	for i := 0; i < stateSize-1; i += 2 {
		al ^= a[0]
		bl ^= b[0]
		cl ^= c[0]
		for p := 1; p < 17; p += 2 {
			ar = ar ^ a[p] ^ a.f(al)
			br = br ^ b[p] ^ b.f(bl)
			cr = cr ^ c[p] ^ c.f(cl)
			al = al ^ a[p+1] ^ a.f(ar)
			bl = bl ^ b[p+1] ^ b.f(br)
			cl = cl ^ c[p+1] ^ c.f(cr)
		}
		al, ar = ar^a[17], al
		bl, br = br^b[17], bl
		cl, cr = cr^c[17], cl
		a[i], a[i+1] = al, ar
		b[i], b[i+1] = bl, br
		c[i], c[i+1] = cl, cr
	}
}

func refill4(s *[Lanes]state) {
	a, b, c, d := &s[0], &s[1], &s[2], &s[3]
	var al, ar, bl, br, cl, cr, dl, dr uint32
	for i := 0; i < stateSize-1; i += 2 {
		al ^= a[0]
		bl ^= b[0]
		cl ^= c[0]
		dl ^= d[0]
		for p := 1; p < 17; p += 2 {
			ar = ar ^ a[p] ^ a.f(al)
			br = br ^ b[p] ^ b.f(bl)
			cr = cr ^ c[p] ^ c.f(cl)
			dr = dr ^ d[p] ^ d.f(dl)
			al = al ^ a[p+1] ^ a.f(ar)
			bl = bl ^ b[p+1] ^ b.f(br)
			cl = cl ^ c[p+1] ^ c.f(cr)
			dl = dl ^ d[p+1] ^ d.f(dr)
		}
		al, ar = ar^a[17], al
		bl, br = br^b[17], bl
		cl, cr = cr^c[17], cl
		dl, dr = dr^d[17], dl
		a[i], a[i+1] = al, ar
		b[i], b[i+1] = bl, br
		c[i], c[i+1] = cl, cr
		d[i], d[i+1] = dl, dr
	}
}
