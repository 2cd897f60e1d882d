// Usage: reference floor|libmodbus ADDRESS REPLY
// The two servers that metersim is held against, on the same epoll loop. Both give REPLY to the benchmark's request.

#include <fcntl.h>
#include <modbus/modbus.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstring>
#include <utility>

#include "tests/bench/common.hpp"

namespace bench {
namespace {

/// One read and one write for each batch, and no Modbus work but copying the transaction id.
class Floor {
 public:
  Floor(bool serial, Bytes reply) : serial_(serial), reply_(std::move(reply)) {}

  bool serve(int fd) {
    const ssize_t size = ::read(fd, input_.data(), input_.size());
    if (size <= 0) return false;
    const std::size_t step = serial_ ? rtu_request_size : tcp_request_size;
    require(static_cast<std::size_t>(size) % step == 0, "a request came in pieces");
    output_.clear();
    for (std::size_t at = 0; at < static_cast<std::size_t>(size); at += step) {
      if (!serial_) std::memcpy(reply_.data(), &input_[at], 2);
      output_.insert(output_.end(), reply_.begin(), reply_.end());
    }
    return ::write(fd, output_.data(), output_.size()) > 0;
  }

 private:
  bool serial_;
  Bytes reply_;
  Bytes output_;
  std::array<std::uint8_t, tcp_request_size * rtu_request_size * 40> input_{};
};

/// modbus_receive and modbus_reply, as the library's documentation has a server use them.
class Libmodbus {
 public:
  Libmodbus(bool serial, const Bytes& reply)
      : context_(serial ? modbus_new_rtu("unused", 9600, 'N', 8, 1) : modbus_new_tcp("127.0.0.1", 0)) {
    modbus_set_slave(context_, 1);
    const std::size_t data = serial ? 3 : 9;
    const unsigned count = reply.at(data - 1) / 2U;
    registers_ = modbus_mapping_new_start_address(0, 0, 0, 0, 0x0100, count, 0, 0);
    for (std::size_t i = 0; i < count; ++i) {
      registers_->tab_registers[i] =
          static_cast<std::uint16_t>(reply.at(data + 2 * i) << 8 | reply.at(data + 2 * i + 1));
    }
  }

  bool serve(int fd) {
    modbus_set_socket(context_, fd);
    const int size = modbus_receive(context_, request_.data());
    return size > 0 && modbus_reply(context_, request_.data(), size, registers_) > 0;
  }

 private:
  modbus_t* context_;
  modbus_mapping_t* registers_ = nullptr;
  std::array<std::uint8_t, MODBUS_TCP_MAX_ADU_LENGTH> request_{};
};

int open_pty(const std::string& path) {
  const int master = ::posix_openpt(O_RDWR | O_NOCTTY);
  require(master >= 0 && ::unlockpt(master) == 0, "cannot make a pty");
  make_raw(::open(::ptsname(master), O_RDWR | O_NOCTTY));  // Held open, so that masters can come and go.
  require(::symlink(::ptsname(master), path.c_str()) == 0, "cannot link to the pty");
  return master;
}

int listen_on(const std::string& port) {
  const int fd = tcp_socket();
  const sockaddr_in address = loopback(port);
  require(::bind(fd, reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0 && ::listen(fd, SOMAXCONN) == 0,
          "cannot listen");
  return fd;
}

template <typename Server>
[[noreturn]] void run(const std::string& address, const Bytes& reply) {
  const bool serial = is_terminal(address);
  Server server(serial, reply);
  const int epoll = ::epoll_create1(0);
  const int first = serial ? open_pty(address) : listen_on(address);
  watch(epoll, first, first);
  std::array<epoll_event, 128> events{};
  while (true) {
    const int ready = ::epoll_wait(epoll, events.data(), events.size(), -1);
    for (int i = 0; i < ready; ++i) {
      const int fd = events[i].data.fd;
      if (fd == first && !serial) {
        const int master = ::accept(fd, nullptr, nullptr);
        watch(epoll, master, master);
      } else if (!server.serve(fd)) {
        ::close(fd);
      }
    }
  }
}

}  // namespace
}  // namespace bench

int main(int argc, char** argv) {
  using namespace bench;
  require(argc == 4, "usage: reference floor|libmodbus ADDRESS REPLY");
  std::signal(SIGPIPE, SIG_IGN);
  if (std::string(argv[1]) == "floor") run<Floor>(argv[2], from_hex(argv[3]));
  run<Libmodbus>(argv[2], from_hex(argv[3]));
}
