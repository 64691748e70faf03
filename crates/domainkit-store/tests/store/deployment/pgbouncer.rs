use std::fs::{self, File};
use std::os::unix::fs::MetadataExt;
use std::process::{Child, Command};
use std::time::Duration;

use domainkit_store::{Error, Store};
use futures_util::future::join_all;

use super::{add, address};
use crate::world::{World, account, traced};

/// In transaction mode, with fewer server connections than clients, which it takes in turn.
struct Pgbouncer {
    process: Child,
    url: String,
}

impl Pgbouncer {
    async fn before(world: &World) -> Self {
        let (host, server_port) = address(&world.url).split_once(':').unwrap();
        let user = world.text("SELECT current_user::text").await;
        let folder = world.folder.path();
        let (settings, log) = (folder.join("pgbouncer.ini"), folder.join("pgbouncer.log"));
        // The port is below the range from which the tests take their own, but may be in use.
        for _ in 0..5 {
            let port = fastrand::u16(30_000..32_000);
            let text = format!(
                "[databases]\n* = host={host} port={server_port} user={user}\n\
                 [pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\n\
                 auth_type = any\npool_mode = transaction\n\
                 default_pool_size = 3\nserver_round_robin = 1\n"
            );
            fs::write(&settings, text).unwrap();
            let mut command = Command::new("/usr/sbin/pgbouncer");
            // It refuses to run as root.
            if folder.metadata().unwrap().uid() == 0 {
                command.args(["--user", "nobody"]);
            }
            let process = command.arg(&settings).stderr(File::create(&log).unwrap()).spawn();
            let url = world.url.replace(address(&world.url), &format!("127.0.0.1:{port}"));
            let mut pgbouncer = Self { process: process.unwrap(), url };
            while pgbouncer.process.try_wait().unwrap().is_none() {
                if fs::read_to_string(&log).unwrap().contains("process up") {
                    return pgbouncer;
                }
                tokio::time::sleep(Duration::from_millis(10)).await;
            }
        }
        panic!("pgbouncer does not start: {}", fs::read_to_string(&log).unwrap());
    }
}

impl Drop for Pgbouncer {
    fn drop(&mut self) {
        self.process.kill().and_then(|()| self.process.wait()).ok();
    }
}

const CLAIMS: usize = 30;

async fn serves_everything(parameters: &str) {
    let world = World::postgres().await;
    let pgbouncer = Pgbouncer::before(&world).await;
    let url = format!("{}{parameters}", pgbouncer.url);
    let stores = join_all((0..3).map(|_| Store::open(&url, world.client.clone()))).await;
    let stores: Vec<_> = stores.into_iter().map(Result::unwrap).collect();

    let customer = async |number: usize| {
        let store = &stores[number % stores.len()];
        let claim = add(&world, store, &format!("d{number}.example")).await.unwrap();
        world.publish(&claim);
        for _ in 0..10 {
            assert_eq!(store.get(claim.id()).await.unwrap().unwrap().host(), claim.host());
            let page = store.list_by_host(claim.host(), None, 10).await.unwrap();
            assert_eq!(page.items().len(), 1);
            assert_eq!(store.history(claim.id()).await.unwrap().len(), 0);
        }
        let twin = store.import(&account("ada"), claim.standing().clone()).await;
        assert!(matches!(twin, Err(Error::AlreadyClaimed { .. })));
    };
    join_all((0..CLAIMS).map(customer)).await;

    join_all(stores.iter().map(|store| store.worker().run_until_idle())).await;
    let read_outbox = async |store: &Store| {
        let changes = store.outbox().take(CLAIMS).await.unwrap();
        store.outbox().acknowledge(changes.iter().map(|change| change.id())).await.unwrap();
        changes.len()
    };
    assert_eq!(join_all(stores.iter().map(read_outbox)).await.iter().sum::<usize>(), CLAIMS);
    assert_eq!(world.number("SELECT count(*) FROM domainkit_outbox").await, 0);
    assert_eq!(traced("will try again"), 0);
}

#[tokio::test]
#[ignore = "needs pgbouncer, and PostgreSQL in DOMAINKIT_TEST_DATABASE"]
async fn transaction_mode_needs_no_setting() {
    serves_everything("").await;
}

#[tokio::test]
#[ignore = "needs pgbouncer, and PostgreSQL in DOMAINKIT_TEST_DATABASE"]
async fn transaction_mode_works_with_the_statement_cache_off() {
    serves_everything("?statement-cache-capacity=0").await;
}
