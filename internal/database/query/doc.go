// Package query is the SQL that Ent cannot write, or would write too slowly: a file for each
// feature that needs some. The rules stay in the callers; the dialects' differences stay here.
package query
