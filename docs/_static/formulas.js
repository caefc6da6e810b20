// TeX puts a thin space on either side of a function's name, as in "2 ln n". Chromium's MathML leaves that out.
addEventListener("load", () => {
  const isOperator = (node) => !node || node.localName === "mo";
  for (const mark of document.querySelectorAll("mo")) {
    if (mark.textContent !== "\u2061") continue;
    const scripted = mark.parentElement.childElementCount === 2 && mark.parentElement.parentElement;
    const hasScript = scripted && /^m(sub|sup|under|over)/.test(scripted.localName);
    const first = hasScript ? scripted : mark.previousElementSibling;
    const last = hasScript ? scripted : mark;
    if (!isOperator(first.previousElementSibling)) first.style.marginLeft = "0.17em";
    if (!isOperator(last.nextElementSibling)) last.style.marginRight = "0.17em";
  }
});
