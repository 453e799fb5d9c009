ALTER TABLE `desafio` ADD COLUMN `intentos` integer NOT NULL DEFAULT 0;

-- The CHECK is widened in place: a rebuild would copy every row, and drop what other programs added to the table.
PRAGMA writable_schema = on;
UPDATE sqlite_schema SET sql = replace(sql, '''CODIGO_SSO'')',
  '''CODIGO_SSO'', ''CODIGO_EMAIL'')')
  WHERE type = 'table' AND name = 'desafio';
PRAGMA writable_schema = reset;
