// Each figure is a vector inside the page. Its files are made here, when they are asked for.
const PRINT_DPI = 300, SCREEN_DPI = 96;
// The PNG chunk that states 11,811 pixels a metre, with its checksum. It follows the header.
const RESOLUTION = Uint8Array.of(0, 0, 0, 9, 112, 72, 89, 115, 0, 0, 46, 35, 0, 0, 46, 35, 1, 120, 165, 63, 118);
const HEADER_BYTES = 33;

function asSvg(image) {
  const text = decodeURIComponent(image.src.slice(image.src.indexOf(",") + 1));
  return new Blob([text], { type: "image/svg+xml" });
}

async function asPng(image) {
  await image.decode();
  const canvas = document.createElement("canvas");
  canvas.width = Math.round(image.getAttribute("width") * PRINT_DPI / SCREEN_DPI);
  canvas.height = Math.round(image.getAttribute("height") * PRINT_DPI / SCREEN_DPI);
  const pen = canvas.getContext("2d");
  pen.fillStyle = "white";
  pen.fillRect(0, 0, canvas.width, canvas.height);
  pen.drawImage(image, 0, 0, canvas.width, canvas.height);
  const png = await new Promise(done => canvas.toBlob(done));
  return new Blob([png.slice(0, HEADER_BYTES), RESOLUTION, png.slice(HEADER_BYTES)], { type: "image/png" });
}

for (const button of document.querySelectorAll(".downloads button")) {
  button.addEventListener("click", async () => {
    const image = button.closest("figure").querySelector("img");
    const format = button.dataset.format;
    const link = document.createElement("a");
    link.href = URL.createObjectURL(format === "svg" ? asSvg(image) : await asPng(image));
    link.download = `${image.dataset.name}.${format}`;
    link.click();
  });
}
