package query

import "database/sql"

// eachRow calls scan for each row that a query returned.
func eachRow(rows *sql.Rows, scan func() error) error {
	defer rows.Close()
	for rows.Next() {
		if err := scan(); err != nil {
			return err
		}
	}
	return rows.Err()
}

// collect is eachRow for rows that each fill one value.
func collect[T JobCount | string](rows *sql.Rows, scan func(*T) error) (all []T, err error) {
	err = eachRow(rows, func() error {
		var each T
		err := scan(&each)
		all = append(all, each)
		return err
	})
	return all, err
}

func rowsChanged(result sql.Result, err error) (int, error) {
	if err != nil {
		return 0, err
	}
	count, err := result.RowsAffected()
	return int(count), err
}
