package cli

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"golang.org/x/term"

	"github.com/portero-auth/portero/internal/base/text"
)

// confirm asks before a bulk or irreversible act. No answer, as in a script, is a no.
func (c *call) confirm(question string) error {
	if c.flag("yes") {
		return nil
	}
	c.command.PrintErr(text.Clean(question, maxLine) + " [y/N] ")
	typed := make(chan string, 1)
	go func() {
		line, _ := bufio.NewReader(c.command.InOrStdin()).ReadString('\n')
		typed <- line
	}()
	var answer string
	select {
	case answer = <-typed:
	case <-c.ctx.Done():
	}
	if slices.Contains([]string{"y", "yes", "s", "si", "sí"}, strings.ToLower(strings.TrimSpace(answer))) {
		return nil
	}
	if !strings.HasSuffix(answer, "\n") {
		c.command.PrintErrln()
	}
	return errors.New("not confirmed, so nothing was done; --yes skips the question")
}

// maxSecret is far more than any password or client secret.
const maxSecret = 4096

// readSecret reads one line from standard input, with no echo on a terminal.
// Secrets are never arguments, which every user of the machine can see.
func (c *call) readSecret(name string) (string, error) {
	var read []byte
	var err error
	if file, ok := c.command.InOrStdin().(*os.File); ok && term.IsTerminal(int(file.Fd())) { //nolint:gosec // descriptors are small
		c.command.PrintErr(name + ": ")
		read, err = term.ReadPassword(int(file.Fd())) //nolint:gosec // as above
		c.command.PrintErrln()
	} else {
		read, err = io.ReadAll(io.LimitReader(c.command.InOrStdin(), maxSecret))
	}
	if err != nil {
		return "", fmt.Errorf("read the %s: %w", name, err)
	}
	// Only the line's end and a Windows byte-order mark go: spaces may be part of it.
	secret := strings.TrimPrefix(strings.TrimRight(string(read), "\r\n"), "\ufeff")
	if secret == "" || strings.Contains(secret, "\n") {
		return "", fmt.Errorf("standard input must hold the %s, on one line", name)
	}
	return secret, nil
}

// maxSmallFile is far more than a key with its certificates, a file of settings or a logo.
const maxSmallFile = 1 << 20

// readSmallFile reads the file that a flag names.
func readSmallFile(flag, path string) ([]byte, error) {
	file, err := os.Open(path) //nolint:gosec // the operator's own file
	if err != nil {
		return nil, fmt.Errorf("--%s: %w", flag, err)
	}
	content, err := io.ReadAll(io.LimitReader(file, maxSmallFile))
	if err = errors.Join(err, file.Close()); err != nil {
		return nil, fmt.Errorf("--%s: %w", flag, err)
	}
	return content, nil
}
