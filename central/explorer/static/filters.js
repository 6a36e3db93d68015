// The form works without this. It unfolds where there is room, and keeps blanks out of the address.

const details = document.querySelector(".filters details");
if (details) {
  details.open = matchMedia("(min-width: 40rem)").matches;
  details.querySelector("form").addEventListener("formdata", ({ formData }) => {
    for (const [name, value] of [...formData]) if (value === "") formData.delete(name);
  });
}
