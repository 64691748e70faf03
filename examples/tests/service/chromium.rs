//! Headless Chromium, driven through chromedriver's WebDriver protocol.

use std::fs;
use std::io::{Read, Write};
use std::net::TcpStream;
use std::os::unix::fs::MetadataExt;
use std::process::{Child, Command};
use std::time::{Duration, Instant};

use domainkit_examples::free_port;
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::{http, until};

const FLAGS: [&str; 9] = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    // It opens no port, and ends if chromedriver does.
    "--remote-debugging-pipe",
];
const LONGEST_EXIT: Duration = Duration::from_secs(60);

/// The browser and its driver end when this is dropped.
pub(crate) struct Chromium {
    driver: Child,
    address: String,
    session: String,
    home: TempDir,
}

impl Chromium {
    pub(crate) async fn start() -> Self {
        let home = TempDir::new().unwrap();
        let port = free_port().unwrap();
        let driver = Command::new("chromedriver")
            .args([&format!("--port={port}"), "--silent"])
            .envs(["HOME", "TMPDIR", "XDG_CONFIG_HOME"].map(|name| (name, home.path())))
            .spawn()
            .expect("install chromium and chromium-driver");
        let address = format!("127.0.0.1:{port}");
        let mut browser = Self { driver, address, session: String::new(), home };
        until(async || TcpStream::connect(&browser.address).is_ok()).await;

        let mut flags = FLAGS.map(String::from).to_vec();
        flags.push(format!("--user-data-dir={}/profile", browser.home.path().display()));
        let is_root = browser.home.path().metadata().unwrap().uid() == 0;
        flags.extend(is_root.then(|| "--no-sandbox".into()));
        let options = json!({ "goog:chromeOptions": { "args": flags } });
        let wanted = json!({ "capabilities": { "alwaysMatch": options } });
        let session = browser.post("/session", wanted).await.unwrap();
        browser.session = session["sessionId"].as_str().unwrap().into();
        browser
    }

    pub(crate) async fn open(&self, url: &str) {
        self.command("url", json!({ "url": url })).await.unwrap();
    }

    /// Runs a function's body in the page, and gives what it returns.
    pub(crate) async fn run(&self, script: &str) -> Value {
        self.try_run(script).await.unwrap()
    }

    /// The visible text of all that match, a line for each.
    pub(crate) async fn text(&self, selector: &str) -> String {
        let script = format!(
            "return [...document.querySelectorAll({selector:?})]
                .filter(found => found.checkVisibility()).map(found => found.innerText).join('\\n')"
        );
        self.run(&script).await.as_str().unwrap().into()
    }

    pub(crate) async fn fill(&self, selector: &str, text: &str) {
        let element = self.find(selector).await;
        self.command(&format!("{element}/clear"), json!({})).await.unwrap();
        self.command(&format!("{element}/value"), json!({ "text": text })).await.unwrap();
    }

    pub(crate) async fn click(&self, selector: &str) {
        self.command(&format!("{}/click", self.find(selector).await), json!({})).await.unwrap();
    }

    /// Clicks, and waits for the next page. A click alone can return before that begins to load.
    pub(crate) async fn submit(&self, selector: &str) {
        self.run("window.isOldPage = true").await;
        self.click(selector).await;
        let has_loaded = "return !window.isOldPage && document.readyState == 'complete'";
        until(async || self.try_run(has_loaded).await == Ok(true.into())).await;
    }

    pub(crate) async fn clipboard(&self) -> Value {
        let permission = json!({ "descriptor": { "name": "clipboard-read" }, "state": "granted" });
        self.command("permissions", permission).await.unwrap();
        self.run("return navigator.clipboard.readText()").await
    }

    /// A window cannot be as narrow as a phone, so this emulates one.
    pub(crate) async fn set_width(&self, width: u32) {
        let screen =
            json!({ "width": width, "height": 800, "deviceScaleFactor": 1, "mobile": true });
        self.devtools("Emulation.setDeviceMetricsOverride", screen).await;
    }

    /// The page's own scripts, that is. [`run`](Self::run) still works.
    pub(crate) async fn block_scripts(&self) {
        self.devtools("Emulation.setScriptExecutionDisabled", json!({ "value": true })).await;
    }

    async fn devtools(&self, method: &str, params: Value) {
        self.command("goog/cdp/execute", json!({ "cmd": method, "params": params })).await.unwrap();
    }

    async fn try_run(&self, script: &str) -> Result<Value, String> {
        self.command("execute/sync", json!({ "script": script, "args": [] })).await
    }

    /// Gives the element's path within the session.
    async fn find(&self, selector: &str) -> String {
        let query = json!({ "using": "css selector", "value": selector });
        let found = self.command("element", query).await.unwrap();
        let id = found.as_object().unwrap().values().next().unwrap();
        format!("element/{}", id.as_str().unwrap())
    }

    async fn command(&self, path: &str, body: Value) -> Result<Value, String> {
        self.post(&format!("/session/{}/{path}", self.session), body).await
    }

    async fn post(&self, path: &str, body: Value) -> Result<Value, String> {
        let request = format!("POST {path}");
        let reply = http::send(&self.address, &request, &[http::JSON], &body.to_string()).await;
        let value = reply.body.parse::<Value>().unwrap()["value"].take();
        if reply.status() == 200 { Ok(value) } else { Err(value["message"].to_string()) }
    }

    /// The driver answers once it has closed the browser.
    fn ask_to_shut_down(&self) -> std::io::Result<usize> {
        let mut stream = TcpStream::connect(&self.address)?;
        stream.set_read_timeout(Some(LONGEST_EXIT))?;
        let request = format!("GET /shutdown HTTP/1.1\r\nHost: {}\r\n\r\n", self.address);
        stream.write_all(request.as_bytes())?;
        stream.read(&mut [0; 512])
    }

    /// The browser's helpers are not our children, but each has our folder among its arguments.
    fn has_processes(&self) -> bool {
        let home = self.home.path().to_str().unwrap();
        let processes = fs::read_dir("/proc").into_iter().flatten().flatten();
        processes
            .filter_map(|process| fs::read_to_string(process.path().join("cmdline")).ok())
            .any(|arguments| arguments.contains(home))
    }
}

impl Drop for Chromium {
    fn drop(&mut self) {
        self.ask_to_shut_down().ok();
        self.driver.kill().ok();
        self.driver.wait().ok();
        let deadline = Instant::now() + LONGEST_EXIT;
        while self.has_processes() && Instant::now() < deadline {
            std::thread::sleep(Duration::from_millis(20));
        }
        assert!(std::thread::panicking() || !self.has_processes(), "Chromium is still running");
    }
}
