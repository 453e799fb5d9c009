// Times are shown in the browser's zone, so dates are filtered in it too. Without scripts both are in UTC.
"use strict";

const zoneField = document.getElementById("zona");
if (zoneField) {
  const dates = [zoneField.form.fecha_desde, zoneField.form.fecha_hasta];
  zoneField.value = Intl.DateTimeFormat().resolvedOptions().timeZone;
  const query = new URLSearchParams(location.search);
  // A link may bring dates of another zone, and the labels then say which.
  if (dates.some((date) => date.value)) zoneField.value = query.get("zona") || "UTC";
  for (const date of dates) {
    const label = date.labels[0].firstChild;
    label.textContent = label.textContent.replace("UTC", zoneField.value.split("/").pop().replaceAll("_", " "));
  }
  zoneField.form.addEventListener("submit", () => (zoneField.disabled = !dates.some((date) => date.value)));
}
