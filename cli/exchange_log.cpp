#include "cli/exchange_log.hpp"

#include <unistd.h>

#include "sim/base/terminal.hpp"
#include "sim/base/text.hpp"
#include "sim/explain/exchange_text.hpp"
#include "sim/explain/journal.hpp"

namespace metersim::cli {

void LogFlags::add_to(const Command& command) {
  command.option("--journal", "FILE", journal, "Write every request and its reply to this file, as JSON Lines");
  command.flag("-q,--quiet", quiet, "Do not print a log line for each request");
}

ExchangeLog::ExchangeLog(const LogFlags& flags, int terminal)
    : quiet_(flags.quiet),
      colour_(wants_colour(terminal)),
      terminal_(terminal, terminal == STDOUT_FILENO ? "standard output" : "standard error"),
      terminal_is_errors_(terminal == STDERR_FILENO) {
  if (!flags.journal.empty()) journal_file_.emplace(flags.journal);
}

void ExchangeLog::begin() {
  if (journal_file_) journal_.emplace(journal_file_->begin(), "journal " + journal_file_->path());
}

void ExchangeLog::observe(const Exchange& exchange) {
  if (journal_) {
    entry_.clear();
    append_journal_entry(entry_, exchange, ++sequence_);
    entry_ += '\n';
    journal_->write(entry_);
  }
  if (!quiet_) terminal_.write(log_line(exchange, colour_) + "\n");
  for (const Warning& warning : warnings_of(exchange)) {
    constexpr std::size_t most_warnings = 1000;  // A master can cause new ones without end, by changing its baud rate.
    if (warned_.size() >= most_warnings || !warned_.insert(warning.text).second) continue;
    tell("warning", warning.text);
  }
  if (told_of_stop_bits_) return;
  const std::string remark = remark_on_stop_bits(exchange);
  told_of_stop_bits_ = !remark.empty();
  if (told_of_stop_bits_) tell("note", remark);
}

void ExchangeLog::tell(std::string_view kind, const std::string& text) {
  if (!terminal_is_errors_ && !errors_) errors_.emplace(STDERR_FILENO, "standard error");
  (errors_ ? *errors_ : terminal_).write("metersim: " + std::string(kind) + ": " + printable(text) + "\n");
}

}  // namespace metersim::cli
