package source

import "strings"

var shopify = system{
	code: "shopify", name: "Shopify",
	marks: []string{"acceptsemailmarketing", "totalspent taxexempt"},
	adapt: func(r *row) {
		// Where an export has it, "disabled" is anyone who has not been invited to open an account.
		if strings.EqualFold(r.take("state"), "disabled") {
			r.note(`have the state "disabled", which Shopify gives to anyone who never opened an account; they arrive active`)
		}
	},
}
