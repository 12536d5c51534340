mod access;
mod client;
mod commits;
mod edits;
mod events;
mod hooks;
#[cfg(feature = "load")]
mod load;
mod memory;
mod messages;
mod mutations;
mod netconfd;
mod random_users;
mod reads;
mod ssh;
mod storage;
#[cfg(feature = "tls")]
mod tls;
mod trials;
mod with_system;
