#include "harness/trial/snapshots.hpp"

#include <utility>

#include "sim/base/encoding.hpp"
#include "sim/base/error.hpp"

namespace metersim {
namespace {

constexpr Duration between_looks = std::chrono::milliseconds(20);
constexpr Duration between_probes = std::chrono::milliseconds(100);
constexpr Duration longest_probe = std::chrono::seconds(30);

}  // namespace

void Snapshots::add(std::string text, std::size_t earliest, Instant now) {
  // A run may well write what the last one left, if the readings were the same.
  const bool is_first = trial_.output(source_).text.empty();
  if (text.empty() || (text == last_ && !is_first)) return;
  const bool has_grown = last_.ends_with('\n') && text.starts_with(last_) && text != last_;
  add_output(trial_, source_, text.substr(has_grown ? last_.size() : 0) + (text.ends_with('\n') ? "" : "\n"), earliest,
             now);
  last_ = std::move(text);
}

OutputFile::OutputFile(Loop& loop, std::string path, Trial& trial)
    : loop_(loop),
      path_(std::move(path)),
      trial_(trial),
      snapshots_(trial, Source::file),
      taken_(version()),
      timer_(loop, [this] {
        look();
        timer_.set(loop_.now() + between_looks);
      }) {
  if (taken_) snapshots_.start_from(contents());
  timer_.set(loop_.now() + between_looks);
}

std::optional<OutputFile::Version> OutputFile::version() const {
  struct stat status {};
  if (::stat(path_.c_str(), &status) != 0 || !S_ISREG(status.st_mode)) return std::nullopt;
  return Version{status.st_ino, status.st_size, status.st_mtim.tv_sec, status.st_mtim.tv_nsec};
}

std::string OutputFile::contents() const {
  try {
    return read_text_file(path_);
  } catch (const InputError&) {
    // It has just been replaced, or it is too large to read.
    if (const auto now = version(); now && std::get<1>(*now) > static_cast<off_t>(most_output_mib << 20))
      trial_.overflowed = true;
    return {};
  }
}

void OutputFile::look() {
  const auto seen = version();
  if (!seen || seen == taken_ || trial_.overflowed) return;
  std::string text = contents();
  if (version() != seen) return;
  const bool has_an_ending = text.ends_with('\n') || text.ends_with('}') || text.ends_with(']');
  if (std::exchange(unfinished_, seen) != seen) unfinished_since_ = loop_.now();
  const bool is_at_rest = loop_.now() >= unfinished_since_ + between_looks;
  // A buffer that is written when full ends anywhere, even within a number, and its rest may take long.
  const bool is_full_buffer = std::get<1>(*seen) % 4096 == 0;
  if (!has_an_ending && !is_at_rest) return;
  if (!has_an_ending && is_full_buffer) text.erase(text.rfind('\n') + 1);
  taken_ = seen;
  snapshots_.add(std::move(text), trial_.turns.size(), loop_.now());
}

void OutputFile::finish() {
  unfinished_ = version();
  unfinished_since_ = loop_.now() - between_looks;
  look();
}

Probe::Probe(Loop& loop, CommandSpec command, Trial& trial)
    : loop_(loop), command_(std::move(command)), trial_(trial), snapshots_(trial, Source::probe), pause_(loop, [this] {
        start();
      }) {}

void Probe::open_channels() {
  watch_.reset();
  output_ = open_pipe();
  errors_ = open_pipe();
  command_.streams[1] = output_.writing.get();
  command_.streams[2] = errors_.writing.get();
  text_.clear();
  started_at_turn_ = trial_.turns.size();
}

void Probe::start() {
  open_channels();
  start_command(command_);
  output_.writing = Fd();  // So that the output ends with the command.
  pause_.set(loop_.now() + longest_probe);
  watch_.emplace(loop_, output_.reading.get(), [this] {
    if (!read_output()) return;
    watch_.reset();
    take();
    pause_.set(loop_.now() + between_probes);
  });
}

bool Probe::read_output() {
  const auto piece = read_available(output_.reading);
  if (piece && text_.size() <= most_output_mib << 20) text_ += *piece;
  return !piece;
}

void Probe::take() {
  trial_.probe_errors = read_available(errors_.reading).value_or("");
  snapshots_.add(to_utf8(text_, detect_encoding(text_)), started_at_turn_, loop_.now());
}

void Probe::stop() {
  pause_.cancel();
  watch_.reset();
}

void Probe::run_once(Signals& signals) {
  open_channels();
  watch_.emplace(loop_, output_.reading.get(), [this] { read_output(); });
  command_.timeout = longest_probe;
  run_command(loop_, signals, command_);
  watch_.reset();
  read_output();
  take();
}

}  // namespace metersim
