(() => {
  const CHECK_MILLISECONDS = 15_000;

  // Voilà stops the kernel of a page that closes only if it finds this cookie, which it never sets
  // (its issue 1458). The server asks no more than that cookie and request agree.
  if (!/\b_xsrf=/.test(document.cookie)) {
    const bytes = [...crypto.getRandomValues(new Uint8Array(16))];
    const token = bytes.map((byte) => byte.toString(16).padStart(2, "0")).join("");
    const path = document.body.dataset.baseUrl.replace(/voila\/$/, "");
    document.cookie = `_xsrf=${token}; path=${path}; samesite=lax`;
  }

  // A kernel is stopped while its laptop sleeps. The page would look as if it still worked.
  async function checkKernel() {
    const settings = document.getElementById("jupyter-config-data");
    if (!settings || document.hidden) return;
    const { baseUrl, kernelId } = JSON.parse(settings.textContent);
    const reply = await fetch(`${baseUrl}api/kernels/${kernelId}?no_track_activity=1`)
      .catch(() => null);
    if (reply?.status === 404) clearInterval(timer);
    document.getElementById("rtw-ended").hidden = Boolean(reply?.ok);
  }
  const timer = setInterval(checkKernel, CHECK_MILLISECONDS);
  document.addEventListener("visibilitychange", checkKernel);

  // Leaving stops the kernel, so the browser's kept copy of the page is of no use.
  addEventListener("pageshow", (event) => event.persisted && location.reload());

  // A change of theme keeps the rest of the address, which may be a share link.
  document.addEventListener("click", ({ target }) => {
    const link = target.closest?.(".rtw-theme a");
    if (!link) return;
    const address = new URL(location.href);
    address.searchParams.set("theme", new URL(link.href).searchParams.get("theme"));
    link.href = address;
  }, true);
})();
