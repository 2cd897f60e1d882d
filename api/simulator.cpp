#include <csignal>
#include <future>
#include <mutex>
#include <thread>

#include "api/include/metersim/metersim.hpp"
#include "sim/base/format.hpp"
#include "sim/bench/bench.hpp"
#include "sim/explain/exchange_text.hpp"
#include "sim/link/link.hpp"
#include "sim/link/socket.hpp"
#include "sim/session/memory_link.hpp"

namespace metersim {
namespace {

BenchSpec spec_of(const std::vector<std::string>& meters, std::uint64_t seed) {
  if (meters.empty()) throw InputError("a simulator needs a meter");
  BenchSpec spec{.clock_speed = 0, .seed = Seed{seed}};
  BusSpec& bus = spec.buses.emplace_back();
  for (const std::string& meter : meters) bus.meters.push_back({meter, ""});
  return spec;
}

template <typename Work>
auto with_public_errors(const Work& work) {
  try {
    return work();
  } catch (const InputError& error) {
    throw Error(error.what());
  }
}

}  // namespace

class Simulator::Engine final : private Observer {
 public:
  explicit Engine(const BenchSpec& spec) : bench(spec) { bench.add_observer(*this); }
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;

  ~Engine() override {
    if (!thread_.joinable()) return;
    loop_->stop();
    thread_.join();
  }

  /// Runs `work` where it has the bench to itself: on the links' thread, once there is one.
  template <typename Work>
  auto call(const Work& work) {
    const std::lock_guard lock(mutex_);
    if (!thread_.joinable()) return with_public_errors(work);
    const auto task =
        std::make_shared<std::packaged_task<decltype(work())()>>([&] { return with_public_errors(work); });
    auto result = task->get_future();
    loop_->post([task] { (*task)(); });
    return result.get();
  }

  Bytes exchange(LinkKind kind, ByteView request) {
    std::optional<MemoryLink>& link = carrier_of(kind) == Carrier::mbap ? tcp_ : serial_;
    if (!link || link->hung_up()) link.emplace(bench.responder(), kind);
    return link->exchange(request);
  }

  std::string open(const LinkSpec& spec) {
    Loop& loop = loop_ ? *loop_ : loop_.emplace();
    links_.push_back(open_link(loop, spec, bench.responder(), bench.first_bus().line()));
    std::string address = links_.back()->address();
    if (!thread_.joinable()) thread_ = std::thread([&loop] { serve(loop); });
    return address;
  }

  void assign(const UserText& given) { bench.set(bench.first_bus(), std::array{given}, Instant{}); }

  Bench bench;
  std::string reason;

 private:
  static void serve(Loop& loop) {
    sigset_t all;  // Signals are the host program's business.
    ::sigfillset(&all);
    ::pthread_sigmask(SIG_BLOCK, &all, nullptr);
    loop.run();
  }

  void observe(const Exchange& exchange) override {
    reason = exchange.cause() ? fmt::format("{}: {}", name_of(exchange.cause()), explain(exchange)) : "";
  }

  std::mutex mutex_;
  std::optional<MemoryLink> serial_;
  std::optional<MemoryLink> tcp_;
  std::optional<Loop> loop_;
  std::vector<std::unique_ptr<Link>> links_;
  std::thread thread_;
};

Simulator::Simulator(const std::vector<std::string>& meters, std::uint64_t seed)
    : engine_(with_public_errors([&] { return std::make_unique<Engine>(spec_of(meters, seed)); })) {}

Simulator::Simulator(Simulator&& other) noexcept = default;
Simulator& Simulator::operator=(Simulator&& other) noexcept = default;
Simulator::~Simulator() = default;

std::vector<std::uint8_t> Simulator::exchange(const std::vector<std::uint8_t>& request) {
  return engine_->call([&] { return engine_->exchange(LinkKind::memory, request); });
}

std::vector<std::uint8_t> Simulator::exchange_tcp(const std::vector<std::uint8_t>& request) {
  return engine_->call([&] { return engine_->exchange(LinkKind::tcp, request); });
}

std::string Simulator::last_reason() const {
  return engine_->call([&] { return engine_->reason; });
}

void Simulator::set(const std::string& name, double value) { set(name, fmt::format("{}", value)); }

void Simulator::set(const std::string& name, const std::string& value) {
  engine_->call([&] { engine_->assign({name + "=" + value, ""}); });
}

void Simulator::release(const std::string& name) {
  engine_->call([&] { engine_->assign({name, "", true}); });
}

double Simulator::get(const std::string& name) const {
  return engine_->call([&] {
    const AssignmentText wanted(name);
    std::optional<double> number;
    Names known;
    for (const Meter& meter : engine_->bench.first_bus().meters()) {
      if (!wanted.reaches(meter)) continue;
      const Profile& profile = meter.profile();
      if (profile.find(wanted.name) == nullptr) {
        known.insert(profile.names.begin(), profile.names.end());
        continue;
      }
      if (number) throw InputError(fmt::format("several meters have {0}; write UNIT:{0}", wanted.name));
      const Register& value = profile[look_up_number(profile, wanted.name)];
      number = value.number_in(meter.contents(value));
    }
    if (!number) wanted.refuse_unknown(known);
    return *number;
  });
}

void Simulator::add_fault(const std::string& fault) {
  engine_->call([&] { engine_->bench.add_fault(parse_fault(fault)); });
}

void Simulator::clear_faults() {
  engine_->call([&] { engine_->bench.clear_faults(); });
}

void Simulator::advance(std::chrono::duration<double> time) {
  engine_->call([&] { engine_->bench.advance_clock(time.count(), Instant{}); });
}

std::string Simulator::open_pty(const std::string& path) {
  return engine_->call([&] { return engine_->open({LinkKind::pty, path}); });
}

std::uint16_t Simulator::open_tcp(std::uint16_t port) {
  return parse_endpoint(engine_->call([&] { return engine_->open({LinkKind::tcp, std::to_string(port)}); })).port;
}

std::uint16_t Simulator::open_rtu_tcp(std::uint16_t port) {
  return parse_endpoint(engine_->call([&] { return engine_->open({LinkKind::rtu_tcp, std::to_string(port)}); })).port;
}

}  // namespace metersim
