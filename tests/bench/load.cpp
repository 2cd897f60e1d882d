// Usage: load ADDRESS CONNECTIONS DEPTH SECONDS REQUEST REPLY
// Sends DEPTH requests at a time on each connection, compares every byte of every reply, and prints replies a second.

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <chrono>
#include <cstring>

#include "tests/bench/common.hpp"

namespace bench {
namespace {

int open_link(const std::string& address) {
  if (is_terminal(address)) {
    const int fd = ::open(address.c_str(), O_RDWR | O_NOCTTY);
    make_raw(fd);
    return fd;
  }
  const int fd = tcp_socket();
  const sockaddr_in server = loopback(address);
  require(::connect(fd, reinterpret_cast<const sockaddr*>(&server), sizeof server) == 0, "cannot connect");
  return fd;
}

class Master {
 public:
  Master(const std::string& address, std::size_t depth, const Bytes& request, const Bytes& reply)
      : fd_(open_link(address)), numbered_(!is_terminal(address)), depth_(depth) {
    for (std::size_t i = 0; i < depth; ++i) {
      requests_.insert(requests_.end(), request.begin(), request.end());
      replies_.insert(replies_.end(), reply.begin(), reply.end());
    }
    input_.resize(replies_.size() + 1);
  }

  [[nodiscard]] int fd() const { return fd_; }

  void ask() {
    for (std::size_t i = 0; numbered_ && i < depth_; ++i) {
      ++transaction_;
      std::memcpy(&requests_[requests_.size() / depth_ * i], &transaction_, sizeof transaction_);
      std::memcpy(&replies_[replies_.size() / depth_ * i], &transaction_, sizeof transaction_);
    }
    received_ = 0;
    require(::write(fd_, requests_.data(), requests_.size()) == std::ssize(requests_), "cannot send");
  }

  /// Reads once. Returns whether all the replies are in.
  bool listen() {
    const ssize_t size = ::read(fd_, &input_[received_], input_.size() - received_);
    require(size > 0, "the server hung up");
    received_ += static_cast<std::size_t>(size);
    if (received_ < replies_.size()) return false;
    require(received_ == replies_.size() && std::memcmp(input_.data(), replies_.data(), received_) == 0, "wrong reply");
    return true;
  }

 private:
  int fd_;
  bool numbered_;
  std::size_t depth_;
  std::uint16_t transaction_ = 0;
  std::size_t received_ = 0;
  Bytes requests_;
  Bytes replies_;
  Bytes input_;
};

double batches_a_second(std::vector<Master>& masters, double seconds) {
  const bool alone = masters.size() == 1;  // Then it blocks in read, as a simple master does.
  const int epoll = ::epoll_create1(0);
  for (int i = 0; !alone && i < std::ssize(masters); ++i) watch(epoll, masters[i].fd(), i);
  const auto start = std::chrono::steady_clock::now();
  const auto elapsed = [&] { return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count(); };
  for (Master& master : masters) master.ask();
  std::array<epoll_event, 128> events{};
  double batches = 0;
  for (std::size_t busy = masters.size(); busy > 0;) {
    const int ready = alone ? 1 : ::epoll_wait(epoll, events.data(), events.size(), -1);
    const bool going_on = elapsed() < seconds;
    for (int i = 0; i < ready; ++i) {
      Master& master = masters[events[i].data.fd];
      if (!master.listen()) continue;
      ++batches;
      going_on ? master.ask() : void(--busy);
    }
  }
  return batches / elapsed();
}

}  // namespace
}  // namespace bench

int main(int argc, char** argv) {
  using namespace bench;
  require(argc == 7, "usage: load ADDRESS CONNECTIONS DEPTH SECONDS REQUEST REPLY");
  const std::size_t depth = std::stoul(argv[3]);
  const double seconds = std::stod(argv[4]);
  ::alarm(static_cast<unsigned>(seconds) + 20);  // A server that stops answering ends the run.
  std::vector<Master> masters;
  for (int left = std::stoi(argv[2]); left > 0; --left) {
    masters.emplace_back(argv[1], depth, from_hex(argv[5]), from_hex(argv[6]));
  }
  std::printf("%.1f\n", batches_a_second(masters, seconds) * static_cast<double>(depth));
}
