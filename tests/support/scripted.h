#pragma once

#include <functional>
#include <string>
#include <vector>

#include "api/model.h"

namespace pdesmas::testing {

struct Actor {
  int role = 0;
  std::vector<int> notes{};
  PDESMAS_FIELDS(role, notes)
};

struct Note {
  int value = 0;
  PDESMAS_FIELDS(value)
};

struct Stage {
  Writes writes = Writes::kImmediate;
  bool torus = true;
  double width = 100;
  int cells = 10;
};

// A model with one of everything, whose behaviour a test writes as lambdas.
struct Scripted : Model {
  using Plane = Space<Note>;
  using Board = Space<Note, Vector2i>;

  const Stage stage;
  const Variable<int> number = AddVariable("number", 0, stage.writes);
  const Variable<std::string> text = AddVariable("text", std::string(), stage.writes);
  const Shape<Vector2i> squares{Vector2i(stage.cells, stage.cells), stage.torus};
  const Field<int> field = AddField<int>("field", squares, 0, stage.writes);
  const Plane plane =
      AddSpace<Note>("plane", Shape(Vector2d(stage.width, stage.width), stage.torus),
                     {stage.width / 10, stage.writes});
  const Board board = AddSpace<Note>("board", squares, {1, stage.writes});
  const Roster<Plane> roster = AddRoster(plane);
  const Tally tally = AddTally();

  const Kind<Actor> clerk = AddKind<&Scripted::Wake, &Scripted::Receive>("clerk");
  const Kind<Actor, Plane> walker = AddKind<&Scripted::Wake, &Scripted::Receive>("walker", plane);
  const Kind<Actor, Board> piece = AddKind<&Scripted::Wake>("piece", board);

  std::function<void(Start&)> populate;
  std::function<void(Actor&, Context&)> wake;
  std::function<void(Actor&, const Note&, Context&)> receive;

  explicit Scripted(const Stage& given = {}) : Model({}), stage(given) {
    Observe("number", Sum(number));
    Observe("tally", Sum(tally));
    Observe("walkers", Count(plane));
  }

  using Model::PlaceByGraph;
  using Model::PlaceByHint;
  using Model::SetReach;

  void Populate(Start& world) const override { populate(world); }
  void Wake(Actor& actor, Context& world) const { wake(actor, world); }
  void Receive(Actor& actor, const Note& note, Context& world) const {
    receive(actor, note, world);
  }
};

}  // namespace pdesmas::testing
