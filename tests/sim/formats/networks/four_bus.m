function mpc = four_bus
%FOUR_BUS An invented network. It's small; 100% of it is ours.
mpc.version = '2';
mpc.baseMVA = 50;

%	bus_i	type	Pd	Qd	Gs	Bs	area	Vm	Va	baseKV	zone	Vmax	Vmin
mpc.bus = [
	1	3	0	0	0	0	1	1	5	230	1	1.1	0.9;
	2	2	20	5	0	0	1	1	0	230	1	1.1	0.9;
	3	1	90	30	1.5	12	2	1	0	230	1	1.05	0.95;	% the town; see [1]
	4	2	-6	-1	0	0	2	1	0	69	1	1.05	0.95;
	7	4	15	3	0	0	2	1	0	69	1	1.05	0.95;
];

%	bus	Pg	Qg	Qmax	Qmin	Vg	mBase	status	Pmax	Pmin
mpc.gen = [
	1	0	0	Inf	-Inf	1.02	100	1	200	0;
	1	10	0	20	-20	1.02	100	1	30	5;
	2	25	0	30	-10	1.01	100	1	40	0;
	2	15	0	30	-10	1.01	100	1	40	0;
	3	4	2	5	-5	1	100	1	4	0;
	4	50	0	30	-30	1.04	100	0	60	0;
];

%	fbus	tbus	r	x	b	rateA	rateB	rateC	ratio	angle	status	angmin	angmax
mpc.branch = [
	1	2	0.01	0.05	0.08	100	110	120	0	0	1	-360	360;
	2	1	0.01	0.05	0.08	100	110	0	0	0	1	-360	360;
	2	3	0.02	0.06	0.06	0	0	0	0	0	1	-360	360;
	1	3	0.005	0.08	0	80	0	0	0.98	-2	1	-360	360;
	3	4	0	0.1	0	30	0	0	1.025	0	1	-360	360;
	2	4	0.02	0.2	0	30	0	0	0	0	0	-360	360;
	4	7	0.02	0.1	0	30	0	0	0	0	1	-360	360;
];

mpc.gencost = [
	2	0	0	3	0	20	0;
];

mpc.bus_name = {
	'Dam';
	'Mill''s Gate';
	'Town; 50%';
	'Farm';
	'Planned';
};
