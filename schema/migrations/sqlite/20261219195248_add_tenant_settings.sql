ALTER TABLE `organizacion` ADD COLUMN `login_por_email` bool NOT NULL DEFAULT false;
ALTER TABLE `organizacion` ADD COLUMN `geolocalizacion` bool NOT NULL DEFAULT true;
ALTER TABLE `organizacion` ADD COLUMN `logo_huella` text NULL;
ALTER TABLE `organizacion` ADD COLUMN `color` text NULL;
ALTER TABLE `organizacion` ADD COLUMN `zona_horaria` text NULL;
ALTER TABLE `organizacion` ADD COLUMN `idioma` text NULL CONSTRAINT `ck_organizacion_idioma_enum` CHECK (idioma IN ('es', 'en'));
ALTER TABLE `organizacion` ADD COLUMN `url_inicio` text NULL;
ALTER TABLE `organizacion` ADD COLUMN `contacto_soporte` text NULL;
ALTER TABLE `organizacion` ADD COLUMN `url_terminos` text NULL;
ALTER TABLE `organizacion` ADD COLUMN `url_privacidad` text NULL;
-- create "logo" table
CREATE TABLE `logo` (
  `id` uuid NOT NULL,
  `tipo` text NOT NULL,
  `contenido` blob NOT NULL,
  `organizacion_id` integer NOT NULL DEFAULT 1,
  PRIMARY KEY (`id`),
  CONSTRAINT `fk_logo_organizacion` FOREIGN KEY (`organizacion_id`) REFERENCES `organizacion` (`id`) ON UPDATE NO ACTION ON DELETE CASCADE
);
-- create index "uk_logo_organizacion" to table: "logo"
CREATE UNIQUE INDEX `uk_logo_organizacion` ON `logo` (`organizacion_id`);
