// A donation is dated by the phone that records it, since the server may be in another time zone.

const today = document.querySelector("[name=today]");
today.form.addEventListener("submit", () => {
  const now = new Date();
  today.value = new Date(now - now.getTimezoneOffset() * 60000).toISOString().slice(0, 10);
});
