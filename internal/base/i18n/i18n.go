// Package i18n carries text for people in Spanish and English.
//
// A Text holds both languages and is declared where it is used, so a message
// cannot be added in one language alone and there is no catalogue to drift.
package i18n

import (
	"cmp"
	"strings"

	"golang.org/x/text/language"
)

// Lang is a supported language. The zero value reads as Spanish.
type Lang string

// The supported languages.
const (
	Spanish Lang = "es"
	English Lang = "en"
)

var matcher = language.NewMatcher([]language.Tag{language.Spanish, language.English})

// maxHeaderLength bounds the work that a hostile Accept-Language can cause.
const maxHeaderLength = 256

// Negotiate picks the language for an Accept-Language header.
func Negotiate(acceptLanguage string) Lang { return cmp.Or(Asked(acceptLanguage), Spanish) }

// Asked is Negotiate, but empty for a header that asks for neither language, so that a tenant's may stand.
func Asked(acceptLanguage string) Lang {
	if acceptLanguage == "" || len(acceptLanguage) > maxHeaderLength {
		return ""
	}
	wanted, _, err := language.ParseAcceptLanguage(acceptLanguage)
	if err != nil {
		return ""
	}
	if _, index, confidence := matcher.Match(wanted...); confidence >= language.High {
		return []Lang{Spanish, English}[index]
	}
	return ""
}

// Code is the language's two-letter code.
func (l Lang) Code() string {
	if l == English {
		return string(English)
	}
	return string(Spanish)
}

// Text is one message in every supported language.
type Text struct{ ES, EN string }

// T builds a Text.
func T(spanish, english string) Text { return Text{ES: spanish, EN: english} }

// In returns the message in one language.
func (t Text) In(lang Lang) string {
	if lang == English {
		return t.EN
	}
	return t.ES
}

// With fills each %s of the message with the next value.
func (t Text) With(values ...string) Text {
	return Text{ES: fill(t.ES, values), EN: fill(t.EN, values)}
}

func fill(pattern string, values []string) string {
	var out strings.Builder
	for _, value := range values {
		before, after, found := strings.Cut(pattern, "%s")
		if !found {
			break
		}
		out.WriteString(before)
		out.WriteString(value)
		pattern = after
	}
	return out.String() + pattern
}
