const NARROW = matchMedia("(max-width: 40rem)");

// Draws each figure into the element of its name. The page and the report share this.
async function drawFigures(figures) {
  // The buttons are named one by one, so that no release of Plotly can add one that sends data elsewhere.
  const buttons = [["zoom2d", "pan2d", "autoScale2d", "toImage"]];
  // A figure may bring settings for a phone. Plotly writes into the layout, so it gets a copy.
  const layoutOf = ({ layout }) => structuredClone({ ...layout, ...(NARROW.matches && layout.meta?.narrow) });
  for (const [name, figure] of Object.entries(figures))
    document.getElementById(name).style.height = `${layoutOf(figure).height}px`;
  for (const [name, figure] of Object.entries(figures)) {
    await new Promise((resolve) => setTimeout(resolve)); // the reader can scroll between two figures
    const layout = layoutOf(figure);
    const bar = name === "front" && figure.data.length ? { modeBarButtons: buttons } : { displayModeBar: false };
    if (matchMedia("(pointer: coarse)").matches) layout.dragmode = false; // a finger scrolls the page
    await Plotly.react(name, figure.data, layout, { responsive: true, displaylogo: false, showTips: false, ...bar });
  }
}
