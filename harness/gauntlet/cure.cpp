#include "harness/gauntlet/cure.hpp"

#include <algorithm>

namespace metersim {
namespace {

struct Cure {
  Verdict verdict;
  std::string_view sign;  ///< In the row's name or detail. Empty for any.
  std::string_view text;
};

constexpr std::string_view reconnect =
    "When a read or write on the link fails, close it and open it again, until that works.";
constexpr std::string_view match_replies =
    "Check the transaction id; on a serial line, empty the input before each request and refuse a second frame.";
constexpr std::string_view check_crc = "Check the CRC of each reply, and drop the reply if it is wrong.";
constexpr std::string_view report_missing =
    "After a failed read, report no value. Do not report 0, or what a buffer still holds.";

/// The first that fits is taken.
constexpr auto cures = std::to_array<Cure>({
    {Verdict::wrong_data, ", got 0", report_missing},
    {Verdict::wrong_data, "wrong_unit",
     "Drop a reply whose unit id is not the request's. Over TCP with no gateway, it is enough to send requests to unit "
     "id 255."},
    {Verdict::wrong_data, "wrong_function", "Drop a reply whose function code is not the request's."},
    {Verdict::wrong_data, "wrong_transaction", "Drop a reply whose transaction id is not the request's."},
    {Verdict::wrong_data, "wrong_count", "Drop a reply whose byte count is not twice the registers asked for."},
    {Verdict::wrong_data, "bad_crc", check_crc},
    {Verdict::wrong_data, "corrupt", check_crc},
    {Verdict::wrong_data, "the value of", match_replies},
    {Verdict::wrong_data, "exception",
     "Check the top bit of the function code: it marks an exception reply, which contains no data."},
    {Verdict::wrong_data, "split", "Read until the whole frame is there: one read may give only a part."},
    {Verdict::wrong_data, "silence", report_missing},
    {Verdict::wrong_data, "",
     "Use a reply only if its header, length and CRC are all correct. Otherwise report no value."},
    {Verdict::stuck, "the first value", "Store each new reply's value in the variable that is printed."},
    {Verdict::stuck, "it ended", "Keep polling after an error, or exit with a non-zero status."},
    {Verdict::stuck, "disconnect", reconnect},
    {Verdict::stuck, "unplug", reconnect},
    {Verdict::stuck, "no more requests",
     "Keep polling after an error. If the master waits longer on purpose, raise --recover-within."},
    {Verdict::stuck, "old values",
     "Show each new reply's value; after a bad reply, empty the input so that replies do not lag."},
    {Verdict::stuck, "",
     "After a timeout or a bad reply, throw away all unread bytes, or close the link and open it again."},
    {Verdict::misread, "swapped", "Use the meter's word and byte order; `metersim profile show` gives it."},
    {Verdict::misread, "word", "Put the value together from all its registers, each taken as unsigned."},
    {Verdict::misread, "decimals dropped", "Divide by the scale in floating point, and round only when you print."},
    {Verdict::misread, "", "Decode the register as the type that `metersim profile show` gives."},
    {Verdict::unnoticed, "", "Check the reply to each write. If it is refused or missing, try again, fail, or log it."},
    {Verdict::hung, "", "Set a timeout for every read and connect, and limit the number of retries."},
    {Verdict::crashed, "", "Check a reply's length before using its bytes, and handle the link's errors."},
    {Verdict::not_judged, "", "Pause after an error, or log less."},
    {Verdict::failed_safely, "", "Retry a failed request, after emptying the input or reopening the link."},
});

}  // namespace

std::string_view cure_for(const GauntletRow& row) {
  const std::string signs = std::string(kind_of_row(row.name)) + " " + row.detail;
  const auto fits = [&](const Cure& cure) {
    return cure.verdict == row.verdict && signs.find(cure.sign) != std::string::npos;
  };
  const auto* const cure = std::ranges::find_if(cures, fits);
  return row.falls_short && cure != cures.end() ? cure->text : "";
}

}  // namespace metersim
