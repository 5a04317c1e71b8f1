% Conway's Game of Life: a glider on a ring of 8 by 8 cells.
[top]
components : life

[life]
type : cell
dim : (8,8)
delay : transport
defaultDelayTime : 100
border : wrapped
neighbors : life(-1,-1) life(-1,0) life(-1,1)
neighbors : life(0,-1)  life(0,0)  life(0,1)
neighbors : life(1,-1)  life(1,0)  life(1,1)
initialvalue : 0
initialrowvalue : 1 00100000
initialrowvalue : 2 00010000
initialrowvalue : 3 01110000
localtransition : life-rule

% `truecount` includes the cell itself.
[life-rule]
rule : 1 100 { (0,0) = 1 and (truecount = 3 or truecount = 4) }
rule : 1 100 { (0,0) = 0 and truecount = 3 }
rule : 0 100 { t }
