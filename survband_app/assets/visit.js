// Keeps the key to this tab's work where only this tab can read it, and hands it back after a reload.
export default function ({ data, setTriggerValue }) {
  let earlier = null;
  try {
    const key = sessionStorage.survbandKey;
    if (key && key !== data.key) {
      earlier = { key, entered: Boolean(sessionStorage.survbandEntered) };
    }
    if (data.settled || !earlier) {
      if (earlier) delete sessionStorage.survbandEntered;
      sessionStorage.survbandKey = data.key;
      document.cookie = `${data.cookie}=1; path=/; SameSite=Strict`;
    }
  } catch {
    // The browser allows no storage, so each load is a new visit.
  }
  if (!data.settled && (earlier || data.waiting)) {
    setTriggerValue("earlier", earlier || { key: "" });
  }
  whenReconnected(() => setTriggerValue("back", true));
  whenTaken(data, () => setTriggerValue("back", true));
}

// A duplicate of this tab takes the work, and this one should not go on showing a form for it.
// Only a tab that has the key can name the channel.
function whenTaken({ key, moved }, act) {
  window.survbandChannel?.close();
  if (moved) return;
  window.survbandChannel = new BroadcastChannel(key);
  window.survbandChannel.onmessage = act;
  window.survbandChannel.postMessage("taken");
}

// The server may by then have a new session, in which the page as drawn would answer no click.
function whenReconnected(act) {
  const app = document.querySelector(".stApp");
  window.survbandWatcher?.disconnect();
  window.survbandWatcher = new MutationObserver(() => {
    if (app.dataset.testConnectionState === "CONNECTED") act();
  });
  window.survbandWatcher.observe(app, { attributeFilter: ["data-test-connection-state"] });
}
