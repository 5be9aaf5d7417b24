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
}
