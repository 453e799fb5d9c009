package guessable

// spanish is what Spanish speakers reach for, which the library's English lists lack: without accents, and the likeliest first.
const spanish = `
	contrasena contrasenia clave miclave micontrasena nuevaclave clavenueva nueva nuevo secreto secreta segura seguro acceso entrar
	ingreso usuario cuenta prueba temporal cambiar cambiame administrador sistema soporte cliente tienda compras ventas empresa oficina

	hola holamundo holahola buenas buenosdias buenastardes buenasnoches bienvenido bienvenida bienvenidos saludos adios chao chau
	gracias quetal feliz felicidad suerte

	amor teamo tequiero teadoro miamor mivida micielo amorcito amormio corazon carino besos princesa principe reina bonita hermosa
	preciosa linda guapa guapo chiquita gordita gordo flaca bebe siempre mucho vida libertad esperanza alegria amistad amigos amigas
	familia mifamilia mama papa mami papi madre padre hijo hija hijos mishijos abuela abuelo hermano hermana casa micasa

	dios diosesamor diosmio jesus jesucristo cristo bendicion bendecida bendecido angel angelito virgen

	futbol campeon campeones barcelona barca fcbarcelona realmadrid halamadrid madrid atletico atleti athletic betis sevilla valencia
	boca bocajuniors river riverplate racing independiente sanlorenzo america chivas cruzazul pumas tigres rayados alianza alianzalima
	universitario cristal sportingcristal colocolo catolica millonarios nacional santafe junior penarol olimpia cerroporteno emelec
	saprissa bolivar messi ronaldo cristiano maradona

	espana mexico argentina colombia peru chile venezuela ecuador bolivia uruguay paraguay guatemala honduras elsalvador nicaragua
	costarica panama cuba puertorico lima bogota medellin santiago buenosaires caracas quito guayaquil montevideo asuncion guadalajara
	monterrey cordoba rosario arequipa cusco trujillo malaga zaragoza bilbao

	enero febrero marzo abril mayo junio julio agosto septiembre setiembre octubre noviembre diciembre lunes martes miercoles jueves
	viernes sabado domingo primavera verano otono invierno navidad vacaciones cumpleanos

	estrella mariposa luna sol cielo flor flores rosa girasol chocolate caramelo cerveza tequila naranja manzana perro perrito gato
	gatito osito conejo tigre leon caballo delfin tortuga pelusa firulais azul rojo verde negro blanco amarillo musica dinero trabajo
	escuela colegio universidad computadora ordenador telefono celular

	maria jose juan carlos luis ana jorge pedro miguel manuel antonio francisco javier alejandro alejandra daniel daniela david diego
	fernando fernanda gabriel gabriela andres andrea pablo sergio ricardo roberto eduardo alberto sebastian mateo nicolas martin
	carmen laura lucia sofia camila valentina valeria isabel paula carolina claudia patricia guadalupe mariana natalia
	garcia rodriguez gonzalez fernandez lopez martinez sanchez perez gomez hernandez ramirez torres diaz
`
