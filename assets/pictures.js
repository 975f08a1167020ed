// A figure as a picture. The dashboard, the web page of a briefing and headless Chrome all use this.
window.thalwegPictures = (() => {
  const LEAST_PIXELS_WIDE = 1900, MOST_SCALE = 3;
  // Plotly draws by way of SVG, which cannot hold control characters or half of a surrogate pair.
  const UNPRINTABLE = /[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff\p{Surrogate}]/gu;
  const printable = (_, value) => (typeof value === "string" ? value.replace(UNPRINTABLE, " ") : value);

  function asUrl(figure, format) {
    const { width, height } = figure.layout;
    const scale = format === "png" ? Math.min(MOST_SCALE, Math.ceil(LEAST_PIXELS_WIDE / width)) : 1;
    return window.Plotly.toImage(JSON.parse(JSON.stringify(figure), printable), { format, width, height, scale });
  }

  function fillImages(format) {
    for (const image of document.querySelectorAll("img[data-figure]"))
      asUrl(JSON.parse(image.dataset.figure), format).then((url) => (image.src = url));
  }

  return { asUrl, fillImages };
})();
