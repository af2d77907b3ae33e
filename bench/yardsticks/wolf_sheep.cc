// Hand-written wolf-sheep-grass with no framework: one thread, flat arrays, a shuffle at every
// step. A speed yardstick. The rules and rates are those of the predator-prey model.
//
// usage: wolf_sheep SIZE SHEEP WOLVES STEPS [SEED]
#include <algorithm>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <random>
#include <vector>

namespace {

constexpr double kSheepGain = 5, kWolfGain = 13, kSheepReproduce = 0.2, kWolfReproduce = 0.1;
constexpr int kRegrowth = 10;

struct Animal {
  int x, y;
  double energy;  // below zero: dead
};

class Meadow {
 public:
  Meadow(int size, int sheep, int wolves, unsigned seed)
      : size_(size), rng_(seed), grown_after_(size * size), first_sheep_(size * size) {
    for (int i = 0; i < sheep; ++i) sheep_.push_back(Newborn(kSheepGain));
    for (int i = 0; i < wolves; ++i) wolves_.push_back(Newborn(kWolfGain));
    for (int& step : grown_after_) step = Below(2) ? 0 : Below(kRegrowth);
  }

  // Returns how many animals acted.
  size_t Step() {
    ++now_;
    const size_t acted = sheep_.size() + wolves_.size();
    Activate(sheep_, kSheepReproduce, [&](int cell) { return Graze(cell); });
    IndexSheep();
    Activate(wolves_, kWolfReproduce, [&](int cell) { return Hunt(cell); });
    std::erase_if(sheep_, [](const Animal& a) { return a.energy < 0; });
    return acted;
  }

  size_t sheep() const { return sheep_.size(); }
  size_t wolves() const { return wolves_.size(); }
  long grass() const {
    return std::ranges::count_if(grown_after_, [&](int t) { return t <= now_; });
  }

 private:
  int Below(int n) { return std::uniform_int_distribution<int>(0, n - 1)(rng_); }
  int Cell(const Animal& a) const { return a.y * size_ + a.x; }
  Animal Newborn(double gain) { return {Below(size_), Below(size_), 1.0 * Below(2 * gain)}; }

  template <typename Feed>
  void Activate(std::vector<Animal>& herd, double reproduce, Feed feed) {
    std::shuffle(herd.begin(), herd.end(), rng_);
    for (size_t i = 0, parents = herd.size(); i < parents; ++i) {
      Animal& a = herd[i];
      const int way = Below(4);
      int& axis = way & 1 ? a.x : a.y;
      axis = (axis + (way & 2 ? 1 : size_ - 1)) % size_;
      a.energy += feed(Cell(a)) - 1;
      if (a.energy >= 0 && std::bernoulli_distribution(reproduce)(rng_)) {
        a.energy /= 2;
        herd.push_back(Animal(a));
      }
    }
    std::erase_if(herd, [](const Animal& a) { return a.energy < 0; });
  }

  double Graze(int cell) {
    if (grown_after_[cell] >= now_) return 0;
    grown_after_[cell] = now_ + kRegrowth;
    return kSheepGain;
  }

  void IndexSheep() {
    std::ranges::fill(first_sheep_, -1);
    next_sheep_.resize(sheep_.size());
    for (size_t i = 0; i < sheep_.size(); ++i) {
      next_sheep_[i] = first_sheep_[Cell(sheep_[i])];
      first_sheep_[Cell(sheep_[i])] = i;
    }
  }

  double Hunt(int cell) {
    int prey = -1, seen = 0;
    for (int i = first_sheep_[cell]; i >= 0; i = next_sheep_[i]) {
      if (sheep_[i].energy >= 0 && Below(++seen) == 0) prey = i;
    }
    if (prey < 0) return 0;
    sheep_[prey].energy = -1;
    return kWolfGain;
  }

  int size_, now_ = 0;
  std::mt19937_64 rng_;
  std::vector<Animal> sheep_, wolves_;
  std::vector<int> grown_after_, first_sheep_, next_sheep_;
};

}  // namespace

int main(int argc, char** argv) {
  if (argc != 5 && argc != 6) {
    std::fputs("usage: wolf_sheep SIZE SHEEP WOLVES STEPS [SEED]\n", stderr);
    return 2;
  }
  Meadow meadow(std::atoi(argv[1]), std::atoi(argv[2]), std::atoi(argv[3]),
                argc == 6 ? std::atoi(argv[5]) : 1);
  size_t committed = 0;
  const auto start = std::chrono::steady_clock::now();
  for (int step = std::atoi(argv[4]); step > 0; --step) committed += meadow.Step();
  const std::chrono::duration<double> took = std::chrono::steady_clock::now() - start;
  std::printf(
      "{\"committed\": %zu, \"wall_seconds\": %.6f, \"sheep\": %zu, \"wolves\": %zu, "
      "\"grass\": %ld}\n",
      committed, took.count(), meadow.sheep(), meadow.wolves(), meadow.grass());
}
