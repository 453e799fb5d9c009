package mail

import (
	"bytes"
	"errors"
	"io"
	"mime"
	"mime/multipart"
	netmail "net/mail"
	"net/url"
	"regexp"
	"strings"
	"time"
)

// Received is a message as its recipient reads it.
type Received struct {
	MessageID string    `json:"message_id"`
	Kind      Kind      `json:"kind"`
	From      string    `json:"from"`
	To        string    `json:"to"`
	Subject   string    `json:"subject"`
	Date      time.Time `json:"date"`
	Text      string    `json:"text"`
	HTML      string    `json:"-"`
	Link      string    `json:"link"` // empty when the message has none
}

// Token is the token in the message's link, or empty.
func (r Received) Token() string {
	link, err := url.Parse(r.Link)
	if err != nil {
		return ""
	}
	return link.Query().Get("token")
}

var linkLine = regexp.MustCompile(`(?m)^[a-zA-Z][\w+.-]*:/\S+$`)

// Parse reads a message that a Sender wrote.
func Parse(raw []byte) (Received, error) {
	msg, err := netmail.ReadMessage(bytes.NewReader(raw))
	if err != nil {
		return Received{}, err
	}
	from, fromErr := netmail.ParseAddress(msg.Header.Get("From"))
	to, toErr := netmail.ParseAddress(msg.Header.Get("To"))
	subject, subjectErr := new(mime.WordDecoder).DecodeHeader(msg.Header.Get("Subject"))
	date, dateErr := msg.Header.Date()
	_, params, typeErr := mime.ParseMediaType(msg.Header.Get("Content-Type"))
	if err := errors.Join(fromErr, toErr, subjectErr, dateErr, typeErr); err != nil {
		return Received{}, err
	}
	received := Received{
		MessageID: msg.Header.Get("Message-ID"), Kind: Kind(msg.Header.Get(kindHeader)),
		From: from.Address, To: to.Address, Subject: subject, Date: date.UTC(),
	}
	if err := received.readParts(multipart.NewReader(msg.Body, params["boundary"])); err != nil {
		return Received{}, err
	}
	received.Link = linkLine.FindString(received.Text)
	return received, nil
}

func (r *Received) readParts(parts *multipart.Reader) error {
	for _, body := range []*string{&r.Text, &r.HTML} {
		part, err := parts.NextPart()
		if err != nil {
			return err
		}
		content, err := io.ReadAll(part)
		if err != nil {
			return err
		}
		*body = strings.ReplaceAll(string(content), "\r\n", "\n")
	}
	return nil
}
