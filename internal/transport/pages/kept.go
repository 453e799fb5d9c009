package pages

import (
	"encoding/json"
	"time"
)

// kept is a sealed cookie that carries a value from a form to the page that shows it, so that the page can be reloaded.
// It opens only for its holder, a token of the sign-in that earned it, and so is of no use to the browser's next user.
type kept[T any] struct {
	cookie   string
	lifetime time.Duration
}

type keptValue[T any] struct {
	Value   T     `json:"v"`
	Expires int64 `json:"e"`
}

func (k kept[T]) put(p *Page, holder string, value T) error {
	encoded, err := json.Marshal(keptValue[T]{Value: value, Expires: p.Site.Clock.Now().Add(k.lifetime).Unix()})
	if err == nil {
		p.SetCookie(k.cookie, p.Site.seal(k.cookie+" "+holder, string(encoded)), k.lifetime)
	}
	return err
}

func (k kept[T]) get(p *Page, holder string) (value T, found bool) {
	var stored keptValue[T]
	encoded := p.Site.unseal(k.cookie+" "+holder, p.Cookie(k.cookie))
	if json.Unmarshal([]byte(encoded), &stored) != nil || stored.Expires <= p.Site.Clock.Now().Unix() {
		return value, false
	}
	return stored.Value, true
}

func (k kept[T]) drop(p *Page) { p.ClearCookie(k.cookie) }
