// What the other scripts share. Dash loads them in alphabetical order, so this one is first.
window.thalweg = (() => {
  let loading;

  const prefix = () =>
    JSON.parse(document.getElementById("_dash-config").textContent).requests_pathname_prefix;

  // Puts a message in one of Dash's stores, where a callback waits for it.
  const send = (id, data) =>
    window.dash_clientside.set_props(id, { data: { ...data, at: Date.now() } });

  const plotly = () =>
    (loading ??= new Promise((resolve) => {
      const script = document.createElement("script");
      script.src = `${prefix()}_plotly.js`;
      script.onload = () => resolve(window.Plotly);
      document.head.append(script);
    }));

  async function picture(figure) {
    await plotly();
    const url = await window.thalwegPictures.asUrl(figure, "png").catch(() => {
      throw new Error("The browser could not draw the picture. The CSV and the Excel export need none.");
    });
    return (await fetch(url)).blob();
  }

  function save(blob, name) {
    const link = document.createElement("a");
    link.href = URL.createObjectURL(blob);
    link.download = name;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  }

  return { prefix, send, plotly, picture, save };
})();
