package httpapi

func (a *API) mountMFA() {}
