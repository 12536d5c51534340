//! How near the process is to its limit of file descriptors.
//!
//! POSIX gives out the lowest free number. So connections never hold the last few if none of those is kept,
//! however many the rest of the program has.

use tokio::net::TcpStream;

/// For saving, and for the program's hooks.
pub const FOR_THE_SERVER: u64 = 8;
pub const FOR_ADMINS: u64 = 4;

/// How many numbers the process may use after that of this stream.
#[cfg(unix)]
pub fn above(stream: &TcpStream) -> u64 {
    let limit = rlimit::Resource::NOFILE.get_soft().unwrap_or(u64::MAX);
    limit.saturating_sub(u64::from(std::os::fd::AsRawFd::as_raw_fd(stream).unsigned_abs()) + 1)
}

#[cfg(not(unix))]
pub fn above(_: &TcpStream) -> u64 {
    u64::MAX
}
