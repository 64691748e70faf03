//! A relay to PostgreSQL whose connections can go silent, and then stay open at both ends.

use std::sync::{Arc, Mutex};

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};

use super::address;

type IsLastRequest = Box<dyn Fn(&str) -> bool + Send>;

#[derive(Default)]
struct State {
    accepted: usize,
    /// The connections with a lower number are silent.
    silent_below: usize,
    cut_at: Option<IsLastRequest>,
}

pub(super) struct Relay {
    pub(super) url: String,
    state: Arc<Mutex<State>>,
}

impl Relay {
    pub(super) async fn to(url: &str) -> Self {
        let server = address(url).to_owned();
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let url = url.replace(&server, &listener.local_addr().unwrap().to_string());
        let state = Arc::new(Mutex::new(State::default()));
        let relay = Self { url: format!("{url}?sslmode=disable"), state: state.clone() };
        tokio::spawn(async move {
            while let Ok((client, _)) = listener.accept().await {
                let number = state.lock().unwrap().accepted;
                state.lock().unwrap().accepted += 1;
                tokio::spawn(forward(client, server.clone(), number, state.clone()));
            }
        });
        relay
    }

    pub(super) fn accepted(&self) -> usize {
        self.state.lock().unwrap().accepted
    }

    /// Silences the connections that are open. New ones work.
    pub(super) fn cut(&self) {
        let mut state = self.state.lock().unwrap();
        state.silent_below = state.accepted;
    }

    pub(super) fn cut_for_good(&self) {
        self.state.lock().unwrap().silent_below = usize::MAX;
    }

    /// Cuts just after the server has been sent this text.
    pub(super) fn cut_at(&self, text: &'static str) {
        self.state.lock().unwrap().cut_at = Some(Box::new(move |request| request.contains(text)));
    }

    /// sqlx pings a connection that goes back to the pool with a Sync message on its own.
    pub(super) fn cut_at_ping(&self) {
        self.state.lock().unwrap().cut_at = Some(Box::new(|request| request == "S\0\0\0\x04"));
    }

    pub(super) fn has_cut(&self) -> bool {
        self.state.lock().unwrap().cut_at.is_none()
    }
}

async fn forward(
    mut client: TcpStream,
    server: String,
    number: usize,
    state: Arc<Mutex<State>>,
) -> Option<()> {
    let mut server = TcpStream::connect(server).await.ok()?;
    client.set_nodelay(true).and(server.set_nodelay(true)).ok()?;
    let mut request = vec![0; 1 << 16];
    let mut reply = vec![0; 1 << 16];
    let hang_if_cut = async || {
        if number < state.lock().unwrap().silent_below {
            std::future::pending::<()>().await;
        }
    };
    loop {
        tokio::select! {
            read = client.read(&mut request) => {
                hang_if_cut().await;
                let request = &request[..read.ok().filter(|&len| len > 0)?];
                server.write_all(request).await.ok()?;
                let request = String::from_utf8_lossy(request);
                let mut state = state.lock().unwrap();
                if state.cut_at.take_if(|is_last| is_last(&request)).is_some() {
                    state.silent_below = state.accepted;
                }
            }
            read = server.read(&mut reply) => {
                hang_if_cut().await;
                client.write_all(&reply[..read.ok().filter(|&len| len > 0)?]).await.ok()?;
            }
        }
    }
}
