const NARROW = matchMedia("(max-width: 40rem)");

// Draws each figure into the element of its name. The page and the report share this.
function drawFigures(figures) {
  // The buttons are named one by one, so that no release of Plotly can add one that sends data elsewhere.
  const buttons = [["zoom2d", "pan2d", "autoScale2d", "toImage"]];
  return Promise.all(
    Object.entries(figures).map(([name, { data, layout: wide }]) => {
      // A figure may bring settings for a phone. Plotly writes into the layout, so it gets a copy.
      const layout = structuredClone({ ...wide, ...(NARROW.matches && wide.meta?.narrow) });
      const bar = name === "front" && data.length ? { modeBarButtons: buttons } : { displayModeBar: false };
      document.getElementById(name).style.height = `${layout.height}px`;
      if (matchMedia("(pointer: coarse)").matches) layout.dragmode = false; // a finger scrolls the page
      return Plotly.react(name, data, layout, { responsive: true, displaylogo: false, showTips: false, ...bar });
    }),
  );
}
