package httpapi

func (a *API) mountPrivacy() {}
