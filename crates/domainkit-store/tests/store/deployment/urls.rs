use domainkit_store::{Connections, Error, Store};

use crate::world::World;

#[tokio::test]
async fn a_refused_parameter_is_named_unless_it_may_be_a_secret() {
    let world = World::sqlite().await;
    let sqlite = [
        ("sqlite::memory:?cache=shared&key=hunter2", Some("key")),
        ("sqlite::memory:?mode=hunter2", Some("mode")),
        ("sqlite::memory:?max_page_count=0", Some("max_page_count")),
    ];
    let postgres = [
        ("postgres://ada:hunter2@127.0.0.1/db?connect_timeout=5", Some("connect_timeout")),
        ("postgres://ada@127.0.0.1/db?sslpassword=hunter2", Some("sslpassword")),
        ("postgres://ada@127.0.0.1/db?sslmode=hunter2", Some("sslmode")),
        ("postgres://ada:1?hunter2@127.0.0.1/db", None),
        ("postgres://ada:1?hunter2=x@127.0.0.1/db", None),
        ("postgres://ada:1?hunter2&x@127.0.0.1/db", None),
        ("postgres://ada@127.0.0.1/db?password=x&hunter2", None),
        ("postgres://ada@127.0.0.1/db?password=x&hunter%32", None),
        ("postgres://ada@127.0.0.1/db?password:hunter2", None),
    ];
    let postgres = postgres.into_iter().filter(|_| cfg!(feature = "postgres"));
    for (url, name) in sqlite.into_iter().chain(postgres) {
        let error = Store::open(url, world.client.clone()).await.unwrap_err();
        let Error::BadUrl { parameter, .. } = &error else { panic!("{url}: {error}") };
        assert_eq!(parameter.as_deref(), name, "{url}");
        assert!(error.to_string().contains(name.unwrap_or_default()));
        assert!(!format!("{error} {error:?} {:?}", Connections::to(url)).contains("hunter2"));
    }
}
