#include "harness/trial/capture.hpp"

#include <fcntl.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#include "sim/base/error.hpp"
#include "sim/link/pty.hpp"

namespace metersim {
namespace {

constexpr std::size_t most_output = most_output_mib << 20;

}  // namespace

void add_output(Trial& trial, Source source, std::string_view piece, std::size_t earliest, Instant now) {
  Output& output = trial.output(source);
  if (piece.empty()) return;
  if (output.is_full || output.text.size() + piece.size() > most_output) {
    output.is_full = trial.overflowed = true;
    return;
  }
  output.text += piece;
  output.stamps.push_back({output.text.size() - 1, earliest, trial.turns.size(), now});
}

ChannelEnds open_pipe() {
  std::array<int, 2> ends{};
  if (::pipe2(ends.data(), O_CLOEXEC) != 0) throw_system_error("cannot capture the command's output");
  ::fcntl(ends[0], F_SETFL, O_NONBLOCK);
  return {Fd(ends[0]), Fd(ends[1])};
}

ChannelEnds open_terminal() {
  constexpr std::string_view failure = "cannot make a terminal for the command";
  auto [reading, device] = make_pty(failure, O_NONBLOCK);
  Fd writing(::open(device.c_str(), O_RDWR | O_NOCTTY | O_CLOEXEC));
  termios settings{};
  if (!writing || ::tcgetattr(writing.get(), &settings) != 0) throw_system_error(failure);
  ::cfmakeraw(&settings);
  ::tcsetattr(writing.get(), TCSANOW, &settings);
  const winsize wide_enough_not_to_wrap{.ws_row = 50, .ws_col = 250};
  ::ioctl(writing.get(), TIOCSWINSZ, &wide_enough_not_to_wrap);
  return {std::move(reading), std::move(writing)};
}

std::optional<std::string> read_available(const Fd& fd) {
  static std::array<char, 65536> buffer;  // All that a pipe holds.
  const ssize_t size = ::read(fd.get(), buffer.data(), buffer.size());
  if (size > 0) return std::string(buffer.data(), static_cast<std::size_t>(size));
  return size < 0 && errno == EAGAIN ? std::optional<std::string>("") : std::nullopt;
}

Capture::Capture(Loop& loop, ChannelEnds channel, Trial& trial, Source source)
    : loop_(loop),
      channel_(std::move(channel)),
      trial_(trial),
      source_(source),
      watch_(loop, channel_.reading.get(), [this] { read_some(); }) {}

bool Capture::read_some() {
  const std::string piece = read_available(channel_.reading).value_or("");
  if (trial_.output(source_).is_full) return false;
  last_word_ += piece;
  const std::size_t last_space = piece.find_last_of(" \t\r\n");
  std::size_t whole = last_space == std::string::npos ? 0 : last_word_.size() - piece.size() + last_space + 1;
  if (last_word_.size() > most_output) whole = last_word_.size();
  add_output(trial_, source_, std::string_view(last_word_).substr(0, whole), trial_.turns.size(), loop_.now());
  last_word_.erase(0, whole);
  return !piece.empty();
}

void Capture::catch_up() {
  while (read_some()) {
  }
}

void Capture::finish(bool is_whole) {
  catch_up();
  if (is_whole) add_output(trial_, source_, last_word_, trial_.turns.size(), loop_.now());
}

}  // namespace metersim
