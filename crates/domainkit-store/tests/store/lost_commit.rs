//! PostgreSQL commits, and the connection breaks before the worker hears of it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use domainkit::Event;
use domainkit_store::Store;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};

use crate::world::{World, history, traced};

fn contains(bytes: &[u8], text: &str) -> bool {
    bytes.windows(text.len()).any(|window| window == text.as_bytes())
}

/// While `armed`, hangs up in place of the reply to the first commit that saves a result.
async fn relay(mut client: TcpStream, server: String, armed: Arc<AtomicBool>) -> Option<()> {
    let mut server = TcpStream::connect(server).await.ok()?;
    let mut request = vec![0; 1 << 16];
    let mut reply = vec![0; 1 << 16];
    let mut is_saving = false;
    loop {
        tokio::select! {
            read = client.read(&mut request) => {
                let request = &request[..read.ok().filter(|&len| len > 0)?];
                is_saving |= contains(request, "INSERT INTO domainkit_outbox");
                server.write_all(request).await.ok()?;
            }
            read = server.read(&mut reply) => {
                let reply = &reply[..read.ok().filter(|&len| len > 0)?];
                if is_saving && contains(reply, "COMMIT") && armed.swap(false, SeqCst) {
                    return None;
                }
                client.write_all(reply).await.ok()?;
            }
        }
    }
}

#[tokio::test]
#[ignore = "needs PostgreSQL in DOMAINKIT_TEST_DATABASE"]
async fn a_commit_whose_reply_is_lost_doubles_no_event() {
    let world = World::postgres().await;
    let server = world.url.split(['@', '/']).nth(3).unwrap().to_owned();
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let url = world.url.replace(&server, &listener.local_addr().unwrap().to_string());
    let armed = Arc::new(AtomicBool::new(true));
    tokio::spawn(async move {
        while let Ok((client, _)) = listener.accept().await {
            tokio::spawn(relay(client, server.clone(), armed.clone()));
        }
    });

    let store = Store::open(&format!("{url}?sslmode=disable"), world.client.clone()).await.unwrap();
    let id = world.provable(&store, "shop.example").await.id();
    store.worker().run_until_idle().await;
    assert_eq!(traced("the worker will try again"), 1);
    assert_eq!(traced("dropped results"), 1);
    assert_eq!(history(&store, id).await, [Event::Verified]);
    assert_eq!(world.number("SELECT count(*) FROM domainkit_outbox").await, 1);
}
