//! TCP connections, set up for small messages and long silences.

use std::io;
use std::net::SocketAddr;
use std::time::Duration;

use socket2::{SockRef, TcpKeepalive};
use tokio::net::{TcpSocket, TcpStream, lookup_host};
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};

use super::address::Address;
use crate::Error;

/// How long one address of a host gets before the next is tried beside it (RFC 8305 §5).
const HEAD_START: Duration = Duration::from_millis(250);
const KEEPALIVE_IDLE: Duration = Duration::from_secs(30);
const RETRY_AFTER: Duration = Duration::from_secs(1);

/// How a host is dialled.
#[derive(Default)]
pub(super) struct Dialler {
    pub skips_ipv4: bool,
    pub skips_ipv6: bool,
    /// The local address to call from, or its name.
    pub source: Option<String>,
    pub retries: usize,
}

impl Dialler {
    pub async fn connect(&self, address: &Address) -> Result<TcpStream, Error> {
        let mut result = self.race(address).await;
        for _ in 0..self.retries {
            if result.is_ok() {
                break;
            }
            sleep(RETRY_AFTER).await;
            result = self.race(address).await;
        }
        result.and_then(tune).map_err(|cause| Error::connecting(address.to_string(), cause))
    }

    async fn race(&self, address: &Address) -> io::Result<TcpStream> {
        let is_skipped = |it: &SocketAddr| if it.is_ipv4() { self.skips_ipv4 } else { self.skips_ipv6 };
        let mut candidates = lookup_host((&*address.host, address.port)).await?.filter(|it| !is_skipped(it));
        let mut attempts = JoinSet::new();
        let mut failure = io::Error::new(io::ErrorKind::NotFound, "the name has no address that may be used");
        loop {
            if let Some(candidate) = candidates.next() {
                attempts.spawn(dial(candidate, self.source.clone()));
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
}

async fn dial(to: SocketAddr, source: Option<String>) -> io::Result<TcpStream> {
    let Some(source) = source else { return TcpStream::connect(to).await };
    let socket = if to.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
    let bind = async {
        let from = lookup_host((&*source, 0)).await?.find(|from| from.is_ipv4() == to.is_ipv4());
        socket.bind(from.ok_or(io::ErrorKind::AddrNotAvailable)?)
    };
    bind.await
        .map_err(|cause| io::Error::new(cause.kind(), format!("cannot call from {source}: {cause}")))?;
    socket.connect(to).await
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
