// The copy buttons. Everything else on the page works without a script.

async function copy(button) {
  const value = button.parentElement.querySelector("code");
  const status = document.getElementById("copy-status");
  try {
    await navigator.clipboard.writeText(value.textContent);
    button.textContent = status.textContent = "Copied";
  } catch {
    // Browsers offer the clipboard only over HTTPS and on localhost.
    getSelection().selectAllChildren(value);
    button.textContent = "Selected";
    status.textContent = "Selected, for you to copy";
  }
  setTimeout(() => {
    button.textContent = "Copy";
    status.textContent = "";
  }, 2000);
}

for (const button of document.querySelectorAll("button.copy")) {
  button.addEventListener("click", () => copy(button));
  button.hidden = false;
}
