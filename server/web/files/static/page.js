// Comforts for every page. Each page works without them.
"use strict";

function showLocalTimes() {
  const format = new Intl.DateTimeFormat(undefined, {
    weekday: "short", day: "numeric", month: "short", year: "numeric", hour: "2-digit", minute: "2-digit", timeZoneName: "short",
  });
  for (const time of document.querySelectorAll("time")) {
    time.title = `In the course's time zone: ${time.textContent}`;
    time.textContent = format.format(new Date(time.dateTime));
  }
}

function addCopyButtons() {
  if (!navigator.clipboard) return;
  for (const text of document.querySelectorAll("pre.copyable")) {
    const button = Object.assign(document.createElement("button"), { type: "button", className: "quiet", textContent: "Copy" });
    button.addEventListener("click", () => navigator.clipboard.writeText(text.textContent ?? "").then(
      () => { button.textContent = "Copied"; },
      () => { button.textContent = "Select it and copy by hand"; }));
    text.after(button);
  }
}

// A drop only chooses the files: a submission may count against a quota.
function acceptDrops() {
  const zone = document.querySelector(".drop");
  const input = zone?.querySelector("input");
  if (!zone || !input) return;
  document.addEventListener("dragover", (event) => {
    event.preventDefault();
    zone.classList.add("over");
  });
  document.addEventListener("dragleave", () => zone.classList.remove("over"));
  document.addEventListener("drop", (event) => {
    event.preventDefault();
    zone.classList.remove("over");
    if (event.dataTransfer?.files.length) input.files = event.dataTransfer.files;
    input.form?.querySelector("button")?.focus();
  });
}

async function followQueue() {
  const id = document.getElementById("pending")?.dataset.submission;
  const state = document.getElementById("pending-state");
  if (!id || !state) return;
  for (;;) {
    const response = await fetch(`/api/v1/submissions/${id}?wait=2`).catch(() => null);
    if (!response || response.status >= 500) {
      state.textContent = "The server is out of reach. Your submission is safe; still trying.";
      await new Promise((resume) => setTimeout(resume, 3000));
    } else if (response.headers.get("Heapgrade-Result") === "pending") {
      const ahead = (await response.json()).submission?.ahead;
      state.textContent = ahead === undefined ? "It is being graded." : `Waiting, with ${ahead} ahead of it.`;
    } else {
      return location.reload();
    }
  }
}

showLocalTimes();
addCopyButtons();
acceptDrops();
followQueue();
