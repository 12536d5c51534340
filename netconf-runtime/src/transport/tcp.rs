//! TCP connections, set up for small messages and long silences.

use std::io;
use std::time::Duration;

use socket2::{SockRef, TcpKeepalive};
use tokio::net::{TcpStream, lookup_host};
use tokio::task::JoinSet;
use tokio::time::timeout;

use super::address::Address;
use crate::Error;

/// How long one address of a host gets before the next is tried beside it (RFC 8305 §5).
const HEAD_START: Duration = Duration::from_millis(250);
const KEEPALIVE_IDLE: Duration = Duration::from_secs(30);

pub(super) async fn connect(address: &Address) -> Result<TcpStream, Error> {
    race(address).await.and_then(tune).map_err(|cause| Error::connecting(address.to_string(), cause))
}

async fn race(address: &Address) -> io::Result<TcpStream> {
    let mut candidates = lookup_host((&*address.host, address.port)).await?;
    let mut attempts = JoinSet::new();
    let mut failure = io::Error::new(io::ErrorKind::NotFound, "the name has no address");
    loop {
        if let Some(candidate) = candidates.next() {
            attempts.spawn(TcpStream::connect(candidate));
        }
        match timeout(HEAD_START, attempts.join_next()).await {
            Ok(Some(attempt)) => match attempt? {
                Ok(stream) => return Ok(stream),
                // A refusal says more than another address's lack of a route.
                Err(_) if failure.kind() == io::ErrorKind::ConnectionRefused => {}
                Err(cause) => failure = cause,
            },
            Ok(None) => return Err(failure),
            Err(_still_trying) => {}
        }
    }
}

pub(super) fn tune(stream: TcpStream) -> io::Result<TcpStream> {
    // Nagle's algorithm would hold a small call back for the peer's delayed acknowledgement.
    stream.set_nodelay(true)?;
    let keepalive = TcpKeepalive::new().with_time(KEEPALIVE_IDLE);
    #[cfg(any(target_os = "linux", target_os = "macos", target_os = "freebsd", windows))]
    let keepalive = keepalive.with_interval(KEEPALIVE_IDLE / 3);
    SockRef::from(&stream).set_tcp_keepalive(&keepalive)?;
    Ok(stream)
}
