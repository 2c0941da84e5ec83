-- A board of pegs that light up when hit. The engine knows none of these functions in advance.
ffi.cdef [[
typedef struct { double x, y; } cpVect;
typedef struct cpSpace cpSpace;
typedef struct cpBody cpBody;
typedef struct cpShape cpShape;
typedef struct cpArbiter cpArbiter;
typedef unsigned char (*cpCollisionBeginFunc)(cpArbiter *, cpSpace *, void *);

void cpSpaceSetGravity(cpSpace *, cpVect);
cpBody *cpSpaceGetStaticBody(const cpSpace *);
cpBody *cpSpaceAddBody(cpSpace *, cpBody *);
cpShape *cpSpaceAddShape(cpSpace *, cpShape *);

double cpMomentForCircle(double mass, double inner, double outer, cpVect offset);
cpBody *cpBodyNew(double mass, double moment);
cpBody *cpBodyNewKinematic(void);
void cpBodySetPosition(cpBody *, cpVect);
void cpBodySetVelocity(cpBody *, cpVect);
void cpBodySetAngularVelocity(cpBody *, double);

cpShape *cpCircleShapeNew(cpBody *, double radius, cpVect offset);
cpShape *cpSegmentShapeNew(cpBody *, cpVect from, cpVect to, double radius);
void cpShapeSetElasticity(cpShape *, double);
void cpShapeSetFriction(cpShape *, double);
void cpShapeSetCollisionType(cpShape *, uintptr_t);
void cpShapeSetUserData(cpShape *, uintptr_t colour);

cpVect cpArbiterGetPointB(const cpArbiter *, int);
]]

local C, space = ffi.C, engine.space
local BALL, PEG = 1, 2
local ORIGIN = { x = 0, y = 0 }
local ground = C.cpSpaceGetStaticBody(space)

local function add(shape, colour, elasticity)
    C.cpSpaceAddShape(space, shape)
    C.cpShapeSetUserData(shape, colour)
    C.cpShapeSetElasticity(shape, elasticity)
    C.cpShapeSetFriction(shape, 0.25)
    return shape
end

local function bar(body, x1, y1, x2, y2, radius, colour)
    add(C.cpSegmentShapeNew(body, { x = x1, y = y1 }, { x = x2, y = y2 }, radius), colour, 0.4)
end

-- The colour that lies the fraction `t` of the way along `stops`.
local function blend(stops, t)
    local position = math.min(t, 0.999) * (#stops - 1)
    local from, to, part = stops[position // 1 + 1], stops[position // 1 + 2], position % 1
    local colour = 0
    for shift = 0, 16, 8 do
        local a, b = from >> shift & 255, to >> shift & 255
        colour = colour | math.floor(a + (b - a) * part) << shift
    end
    return colour
end

C.cpSpaceSetGravity(space, { x = 0, y = 640 })

local WALL = 0x4b5687
bar(ground, 32, 528, 928, 528, 5, WALL)
for x = 32, 928, 56 do
    bar(ground, x, (x == 32 or x == 928) and 24 or 420, x, 528, 2, WALL)
end

for side = -1, 1, 2 do
    local wheel = C.cpSpaceAddBody(space, C.cpBodyNewKinematic())
    C.cpBodySetPosition(wheel, { x = 480 + side * 300, y = 160 })
    C.cpBodySetAngularVelocity(wheel, side * 1.5)
    bar(wheel, -64, 0, 64, 0, 5, 0x8f9bd6)
    bar(wheel, 0, -64, 0, 64, 5, 0x8f9bd6)
end

local HEAT = { 0x4b5687, 0x9d8fd8, 0xffe9b0 }
local pegs = {}
for row = 0, 6 do
    for column = 0, 4 + 2 * row - row % 2 do
        local at = { x = 480 + (2 * column - 4 - 2 * row + row % 2) * 26, y = 120 + row * 42 }
        local shape = add(C.cpCircleShapeNew(ground, 5, at), HEAT[1], 0.7)
        C.cpShapeSetCollisionType(shape, PEG)
        pegs[#pegs + 1] = { at = at, shape = shape, hits = 0 }
    end
end

engine.on_collision(BALL, PEG, "cpCollisionBeginFunc", function(arbiter)
    local point = C.cpArbiterGetPointB(arbiter, 0)
    local x, y = point.x, point.y
    for _, peg in ipairs(pegs) do
        if math.abs(peg.at.x - x) + math.abs(peg.at.y - y) < 10 then
            peg.hits = peg.hits + 1
            C.cpShapeSetUserData(peg.shape, blend(HEAT, peg.hits / 90))
            engine.flash(peg.at.x, peg.at.y)
        end
    end
    return 1
end)

local RAINBOW = { 0x7b5cff, 0x2f9bff, 0x22e0c0, 0xb6f04a, 0xffc93c, 0xff7a45, 0xff4f9a }
math.randomseed(64)

function on_frame(frame)
    local radius = math.random(6, 8)
    local ball = C.cpSpaceAddBody(space, C.cpBodyNew(1, C.cpMomentForCircle(1, 0, radius, ORIGIN)))
    C.cpBodySetPosition(ball, { x = 480 + math.random(-40, 40), y = -10 })
    C.cpBodySetVelocity(ball, { x = math.floor(430 * math.sin(frame / 9) ^ 3), y = 170 })
    local shape = add(C.cpCircleShapeNew(ball, radius, ORIGIN), blend(RAINBOW, frame / engine.frames), 0.6)
    C.cpShapeSetCollisionType(shape, BALL)
end
