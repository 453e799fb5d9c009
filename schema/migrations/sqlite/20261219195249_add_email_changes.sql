ALTER TABLE `token_recuperacion` ADD COLUMN `email` text NULL;
ALTER TABLE `token_recuperacion` ADD COLUMN `deshace_desde` datetime NULL;
CREATE INDEX `idx_token_recuperacion_email` ON `token_recuperacion` (`email`) WHERE email IS NOT NULL;

-- The CHECK is widened in place: a rebuild would copy every row, and drop what other programs added to the table.
PRAGMA writable_schema = on;
UPDATE sqlite_schema SET sql = replace(sql, '''VERIFICACION_EMAIL'')',
  '''VERIFICACION_EMAIL'', ''CAMBIO_EMAIL'', ''REVERSION_EMAIL'')')
  WHERE type = 'table' AND name = 'token_recuperacion';
PRAGMA writable_schema = reset;
