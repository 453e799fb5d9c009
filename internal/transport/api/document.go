package api

import (
	"net/http"
	"reflect"
	"strconv"

	"github.com/danielgtaylor/huma/v2"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/transport/server/request"
)

const jsonType = "application/json"

// security is never nil: to OpenAPI an empty list says "open", and a missing one says nothing.
func (r route) security() []map[string][]string {
	switch r.wants {
	case public:
		return []map[string][]string{}
	case optionalBearer:
		return []map[string][]string{{}, {bearerScheme: {}}}
	default:
		return []map[string][]string{{bearerScheme: {}}}
	}
}

// illustrate adds to each operation of the document its examples and its errors.
func (a *API) illustrate() {
	document := a.huma.OpenAPI()
	document.Components.Examples = map[string]*huma.Example{}
	for _, item := range document.Paths {
		for _, operation := range []*huma.Operation{item.Get, item.Post, item.Put, item.Patch, item.Delete} {
			if operation != nil {
				addExamples(document.Components.Schemas, operation)
				addErrors(document.Components, operation, a.routes[operation.OperationID].errors(operation))
			}
		}
	}
}

// addErrors gives an operation an answer for each status, with an example named after each code.
func addErrors(components *huma.Components, operation *huma.Operation, codes []fault.Code) {
	problem := components.Schemas.Schema(reflect.TypeFor[request.Problem](), true, "")
	for _, code := range codes {
		name, status := string(code), request.StatusOf(code)
		answer := operation.Responses[strconv.Itoa(status)]
		if answer == nil {
			answer = &huma.Response{
				Description: http.StatusText(status),
				Content:     map[string]*huma.MediaType{jsonType: {Schema: problem, Examples: map[string]*huma.Example{}}},
			}
			operation.Responses[strconv.Itoa(status)] = answer
		}
		answer.Content[jsonType].Examples[name] = &huma.Example{Ref: "#/components/examples/" + name}
		message := fault.New(code).Message
		components.Examples[name] = &huma.Example{Summary: message.EN, Value: request.Problem{
			Code: name, Message: message.ES, Details: []request.FieldProblem{}, RequestID: "J5QXW2ZK7MNB4TRC6VYD3HGF2A",
		}}
	}
}
