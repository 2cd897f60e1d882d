#include "sim/link/open_watch.hpp"

#include <sys/inotify.h>
#include <unistd.h>

#include <array>
#include <cstring>
#include <map>
#include <mutex>
#include <set>

#include "sim/base/error.hpp"
#include "sim/base/files.hpp"

namespace metersim {

/// One inotify instance for all the watches of a loop, since a user may have only 128.
class OpenWatch::Notifier {
 public:
  explicit Notifier(Loop& loop) : fd_(create()), readable_(loop, fd_.get(), [this] { read_events(); }) {}

  static std::shared_ptr<Notifier> of(Loop& loop) {
    static std::mutex mutex;
    static std::map<const Loop*, std::weak_ptr<Notifier>> notifiers;
    const std::lock_guard lock(mutex);
    std::erase_if(notifiers, [](const auto& entry) { return entry.second.expired(); });
    auto notifier = notifiers[&loop].lock();
    if (!notifier) notifiers[&loop] = notifier = std::make_shared<Notifier>(loop);
    return notifier;
  }

  int add(const std::string& device, OpenWatch& watch) {
    // inotify merges equal events that follow each other, which would spoil the count. The folder's events come
    // between.
    ::inotify_add_watch(fd_.get(), device.substr(0, device.rfind('/')).c_str(), IN_OPEN | IN_CLOSE);
    const int id = ::inotify_add_watch(fd_.get(), device.c_str(), IN_OPEN | IN_CLOSE);
    if (id < 0) throw_system_error("cannot watch " + device);
    watches_[id] = &watch;
    return id;
  }

  void remove(int id) {
    ::inotify_rm_watch(fd_.get(), id);
    watches_.erase(id);
  }

  void read_events() {
    std::set<OpenWatch*> emptied;
    for (ssize_t size = 0; (size = ::read(fd_.get(), buffer_.data(), buffer_.size())) > 0;) {
      inotify_event event{};
      for (std::size_t at = 0; at < static_cast<std::size_t>(size); at += sizeof event + event.len) {
        std::memcpy(&event, &buffer_.at(at), sizeof event);
        count(event, emptied);
      }
    }
    for (OpenWatch* watch : emptied) watch->on_last_close_();
  }

 private:
  static Fd create() {
    Fd fd(::inotify_init1(IN_NONBLOCK | IN_CLOEXEC));
    if (!fd) throw_system_error("cannot watch the pty (see fs.inotify.max_user_instances)");
    return fd;
  }

  void count(const inotify_event& event, std::set<OpenWatch*>& emptied) {
    if ((event.mask & IN_Q_OVERFLOW) != 0) {
      for (const auto& entry : watches_) entry.second->openers_ = 1;  // The count is lost; assume one master.
    }
    const auto found = watches_.find(event.wd);
    if (found == watches_.end()) return;
    int& openers = found->second->openers_;
    if ((event.mask & IN_OPEN) != 0) ++openers;
    if ((event.mask & IN_CLOSE) != 0 && --openers <= 0) {
      openers = 0;
      emptied.insert(found->second);
    }
  }

  Fd fd_;
  ReadWatch readable_;
  std::map<int, OpenWatch*> watches_;
  std::array<char, 4096> buffer_{};
};

OpenWatch::OpenWatch(Loop& loop, const std::string& device, std::function<void()> on_last_close)
    : notifier_(Notifier::of(loop)), on_last_close_(std::move(on_last_close)), watch_(notifier_->add(device, *this)) {}

OpenWatch::~OpenWatch() { notifier_->remove(watch_); }

void OpenWatch::catch_up() { notifier_->read_events(); }

}  // namespace metersim
