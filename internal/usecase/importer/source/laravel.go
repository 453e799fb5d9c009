package source

// laravel's table has only the usual columns.
var laravel = system{
	code: "laravel", name: "Laravel",
	marks: []string{"remembertoken", "emailverifiedat name"},
}
