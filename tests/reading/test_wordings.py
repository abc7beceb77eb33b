"""The same results as different reviewers would type them."""

from math import log

import pytest
from samples import complaints, effect, keys_of

import cspnma_lib as csp

ODDS, MEANS, HAZARD = (log(4 / 9), 0.41667), (-0.5, 0.23022), (log(0.7), 0.12278)
ARMS, MEASURED = "|S1,P,20,100|S1,A,10,100", "|S1,P,3.4,1.2,50|S1,A,2.9,1.1,50"
SIDES = "|S1,A,P,10,100,20,100"
BASELINED = "|S1,P,NA,NA,0.01|S1,A,-0.3,0.15,NA|S1,B,-0.5,0.16,NA"
# Rows are parted by |.
SOUND = [
    ("Study name,Arm name,Number of patients with event,No. analysed" + ARMS, "", ODDS),
    ("First author (year),Medication,Relapses,Number of patients" + ARMS, "", ODDS),
    ("Trial,Treatment,n,N" + ARMS, "", ODDS),
    ("Trial,Treatment,Responders (n),Total (N)" + ARMS, "", ODDS),
    ("study,treatment,events,n,age,male,dose|S1,P,20,100,50,40,0|S1,A,10,100,51,44,20", "", ODDS),
    ("study,treatment,events,n,Mean age,SD age|S1,P,20,100,50,4|S1,A,10,100,51,5", "", ODDS),
    ("study,treatment,events,n,Total N of study|S1,P,20,100,200|S1,A,10,100,200", "", ODDS),
    ("study,treatment,events,n,Weeks,Design|S1,P,20,100,8,parallel|S1,A,10,100,8,parallel", "", ODDS),
    ("study,treatment,Events/Total|S1,P,20 / 100|S1,A,10/100 (10%)", "", ODDS),
    ("study,treatment,events|S1,P,20/100|S1,A,10 of 100", "", ODDS),
    ("study,treatment,r/n|S1,P,20/100|S1,A,10/100", "", ODDS),
    ("study,treatment,Deaths n (%),N|S1,P,20 (20%),100|S1,A,10 (10.0),100", "", ODDS),
    ("study,treatment,Response (%),N" + ARMS, '--column "percent=Response (%)"', ODDS),
    (
        "Study,Treatment,Comparator,Treatment events,Treatment total,Comparator events,Comparator total" + SIDES,
        "",
        ODDS,
    ),
    ("Study,Experimental,Control,Events (exp),Total (exp),Events (ctrl),Total (ctrl)" + SIDES, "", ODDS),
    ("study,trt_t,trt_c,r_t,n_t,r_c,n_c" + SIDES, "", ODDS),
    ("Study,Treatment A,Treatment B,Events A,N A,Events B,N B" + SIDES, "", ODDS),
    ("Study,Arm 1,Arm 2,Arm 1 events,Arm 1 total,Arm 2 events,Arm 2 total" + SIDES, "", ODDS),
    ("Study,Control,Intervention,Control n/N,Intervention n/N|S1,P,A,20/100,10/100", "", ODDS),
    ("Study,Intervention,Control,Intervention n,Intervention N,Control n,Control N" + SIDES, "", ODDS),
    (",Intervention,,,Control,,|Study,Drug,Events,Total,Drug,Events,Total|S1,A,10,100,P,20,100", "", ODDS),
    ("Study,Arm 1,,,Arm 2,,|,Treatment,n,N,Treatment,n,N|S1,A,10,100,P,20,100", "", ODDS),
    ("Study,A,,P,|,Events,Total,Events,Total|S1,10,100,20,100", "", ODDS),
    ("study,events_P,n_P,events_A,n_A|S1,20,100,10,100", "", ODDS),
    ("study,dplacebo,nplacebo,daspirin,naspirin|S1,20,100,10,100", "--rename placebo=P --rename aspirin=A", ODDS),
    ("Study,Treatment,Response,|,,Events,Total" + ARMS, "", ODDS),
    ("study,treatment,Mean change,SD of change,N analysed" + MEASURED, "", MEANS),
    ("study,treatment,HbA1c change,HbA1c change SD,N" + MEASURED, "", MEANS),
    ("study,treatment,HAMD,SD,N" + MEASURED, "", MEANS),
    ("study,treatment,Mean (change from baseline),SD,N" + MEASURED, "", MEANS),
    ("study,treatment,mean,sd,n,Baseline mean,Baseline SD|S1,P,3.4,1.2,50,9,2|S1,A,2.9,1.1,50,8,3", "", MEANS),
    (",,,Baseline,,Final,|Study,Drug,N,Mean,SD,Mean,SD|S1,P,50,9,2,3.4,1.2|S1,A,50,8,3,2.9,1.1", "", MEANS),
    ("study,treatment,n,Age (SD),Change (SD)|S1,P,50,61 (9),3.4 (1.2)|S1,A,50,60 (8),2.9 (1.1)", "", MEANS),
    ("study,treatment,Mean [SD],n|S1,P,3.4 [1.2],50|S1,A,2.9[1.1],50", "", MEANS),
    ("study,treatment,mean+/-sd,n|S1,P,−2.9+/-1.2,50|S1,A,−3.4 +/- 1.1,50", "", MEANS),
    ("study;treatment;Mean (SD);n|S1;P;3,4 (1,2);50|S1;A;2,9 (1,1);50", "", MEANS),
    ("study,treatment,Mean (SE),n|S1,P,3 (0.3),50|S1,A,2 (0.4),50", "", (-1, 0.5)),
    ("study,treatment,Mean,n|S1,P,3.4 (1.2),50|S1,A,2.9 (1.1),50", "--column mean=Mean --column sd=Mean", MEANS),
    ("study,treat.e,treat.c,n.e,mean.e,sd.e,n.c,mean.c,sd.c|S1,A,P,50,2.9,1.1,50,3.4,1.2", "", MEANS),
    ("study,treatment,Mean (95% CI),n|S1,P,10 (9.2 to 10.8),90|S1,A,9 (8.2-9.8),90", "", (-1, 0.5694)),
    ("study,treatment,n,mean,sd,95% CI|S1,P,90,10,,9.2 to 10.8|S1,A,90,9,,8.2–9.8", "", (-1, 0.5694)),
    ("study,treatment,n,Median (IQR)|S1,P,90,10 (7-14)|S1,A,90,10 (7-13)", "--medians", (-1 / 3, 0.7323)),
    ("study,treatment,n,median,min,max|S1,P,25,10,2,22|S1,A,25,8,2,22", "--medians", (-1, 1.4399)),
    ('study,treat1,treat2,Hazard ratio (95% CI)|S1,A,P,"0.70 [0.55, 0.89]"', "--measure HR", HAZARD),
    ("study,Intervention,Comparator,HR,95% CI|S1,A,P,0.70,0.55 to 0.89", "--measure HR", HAZARD),
    ("study,Treatment,Control,HR,Lower 95% CI,Upper 95% CI|S1,A,P,0.70,0.55,0.89", "--measure HR", HAZARD),
    ("study,treatment,HR (95% CI)|S1,P,Ref|S1,A,0.70 (0.55–0.89)", "--measure HR", HAZARD),
    ("study,treatment,HR,LCL,UCL|S1,P,1,1,1|S1,A,0.70,0.55,0.89", "--measure HR", HAZARD),
    ("study,treatment,ln(HR),SE(lnHR)|S1,P,0,|S1,A,-0.3,0.15", "--measure HR", (-0.3, 0.15)),
    ("study,treat1,treat2,MD (95% CI)|S1,A,P,-0.5 (-0.9 to -0.1)", "--measure MD", (-0.5, 0.2041)),
    ("study,t,r,n,logOR,SE|S1,P,20,100,,|S1,A,10,100,,|S2,P,,,,|S2,A,,,-0.1,0.15", "--measure OR", (-0.1816, 0.1411)),
    ("Author,Year,t,r,n|Ash,2001,P,20,100|Ash,2001,A,10,100|Ash,2004,P,9,50|Ash,2004,B,8,50", "", ODDS),
    ("study,t,r,n|S1,1,20,100|S1,2,10,100||1 = P|2 = A", "--treatments legend", ODDS),
    ("study,t,r,n|S1,1,20,100|S1,2,10,100||,1,P|,2,A", "--treatments legend", ODDS),
    ('"Treatments: 1=P, 2=A"||study,t,r,n|S1,1,20,100|S1,2,10,100', "--treatments legend", ODDS),
    ("study,t,r,n,,Treatment,Code|S1,1,20,100,,P,1|S1,2,10,100,,A,2", "--treatments legend", ODDS),
    ("study,t,r,n,,id,treatment|S1,1,20,100,,1,P|S1,2,10,100,,2,A", "--treatments legend", ODDS),
    ("study,t,drug,r,n|S1,1,P,20,100|S1,2,A,10,100", "--treatments legend", ODDS),
    ("study,t,r,n|S1,P,20,100|S1,A 5mg,4,50|S1,A 10mg,6,50", '--rename "A*=A"', ODDS),
    ("study,t,outcome,r,n|S1,P,Pain,20,100|,A,,10,100|,P,Rash,1,100|,A,,3,100", "--where outcome=pain", ODDS),
    ("study,t,r,n,flip|S1,P,80,100,yes|S1,A,90,100,", "--column reversed=flip", ODDS),
    ("study,t,N,Total randomised,r|S1,P,100,230,20|S1,A,100,230,10", "", ODDS),
    (
        "study,t,N,Mean BMI,SD,Weight loss,SD|S1,P,50,30,4,3.4,1.2|S1,A,50,31,4,2.9,1.1",
        '--column "mean=Weight loss"',
        MEANS,
    ),
    ("study,exp,ctl,Ee,Ne,Ec,Nc" + SIDES, "", ODDS),
    ("study,t,Mean (s.e.),n|S1,P,3 (0.3),50|S1,A,2 (0.4),50", "", (-1, 0.5)),
    ("study,t,N,Pre mean,Pre SD,Post M,Post SD|S1,P,50,9,2,3.4,1.2|S1,A,50,8,3,2.9,1.1", "", MEANS),
    ("study,t,r,n,,1,Low|S1,1,20,100,,2,High|S1,2,10,100,,Drugs|,,,,,1,P|,,,,,2,A", "--treatments legend", ODDS),
    (
        "study,t,mean,sd,n,k|S1,P,-3.4,1.2,50,-1|S1,A,-2.9,1.1,50,-1|S2,P,1,1,9,1|S2,B,2,1,9,1",
        "--column reversed=k",
        MEANS,
    ),
    (
        "Study,Intervention,Control,Events intervention,N intervention,Events control,N control,log OR,SE"
        "|S1,A,P,10,100,20,100,,|S2,A,P,,,,,-0.1,0.15",
        "--measure OR",
        (-0.1816, 0.1411),
    ),
    ("study,t,n,Mean age,SD,Mean,SE|S1,P,50,25,5,3,0.3|S1,A,50,26,5,2,0.4", "", (-1, 0.5)),
    ("study,Intervention,Control,Mean I,SD I,N I,Mean C,SD C,N C|S1,A,P,2.9,1.1,50,3.4,1.2,50", "", MEANS),
    (
        "study,t,y,se|S1,P,5,0.3|S1,A,4,0.3|S2,P,0,|S2,A,-0.4,0.15",
        "--column mean=y --column diff=y --measure MD",
        (-0.467, 0.1414),
    ),
    ("study,t,r,n,Include?|S1,P,20,100,yes|S1,A,10,100,|S2,P,5,50,no|S2,A,9,50,", '--where "Include?=yes"', ODDS),
    ("study,id,t,r,n|Ash,1,P,20,100|Ash,2,P,9,50|Cole,3,P,5,50|Ash,1,A,10,100|Ash,2,B,8,50|Coel,3,C,6,50", "", ODDS),
    ("study,t,mean,sd,n,D4 Measurement|S1,P,3.4,1.2,50,Low|S1,A,2.9,1.1,50,High", "", MEANS),
    ("study,t,Responders,Non-responders|S1,P,20,80|S1,A,10,90", "", ODDS),
    ("study,t,Responders,Non-responders,N|S1,P,20,80,100|S1,A,10,90,100", "", ODDS),
    ("study,t,Dead,Alive|S1,P,20,80|S1,A,10,90", "--column events=Dead --column non_events=Alive", ODDS),
    ("study,treat1,treat2,ai,bi,ci,di|S1,A,P,10,90,20,80", "", ODDS),
    ("study,treat1,treat2,ai,n1i,ci,n2i" + SIDES, "", ODDS),
    ("study,treat1,treat2,m1i,sd1i,n1i,m2i,sd2i,n2i|S1,A,P,2.9,1.1,50,3.4,1.2,50", "", MEANS),
    ("study,treat1,treat2,HR|S1,A,P,0·70 (0·55–0·89)", "--measure HR", HAZARD),
    ("study,treat1,treat2,Hedges' g,SE|S1,A,P,-0.3,0.15", "--measure SMD", (-0.3, 0.15)),
    ("study,treat1,treat2,Standardised mean difference,SE|S1,A,P,-0.3,0.15", "--measure SMD", (-0.3, 0.15)),
    ("study,t,logHR,SE,Variance of reference arm" + BASELINED, "--measure HR", (-0.3, 0.15)),
    ("study,t,y,se,V" + BASELINED, "--measure HR", (-0.3, 0.15)),
    ("Author,No.,t,r,n|Ash,1,P,20,100|Ash,1,A,10,100|Ash,2,P,9,50|Ash,2,B,8,50", "", ODDS),
    ("Author,Record ID,t,r,n|Ash,7,P,20,100|Ash,7,A,10,100|Ash,9,P,9,50|Ash,9,B,8,50", "", ODDS),
    ("study,id,t,r,n|Ash,1,P,20,100|Ash,1,A,10,100|Ash,2,P,9,50|Ash,2,B,8,50|Cole,3,P,5,50|Cole,,C,6,50", "", ODDS),
    ("study,id,t,r,n|Ash,1,P,20,100|Ash,1,A,10,100|Ash,2,P,9,50|Ash,2,B,8,50|Cole,,P,5,50|Cole,,C,6,50", "", ODDS),
    ("study,id,year,t,r,n|Ash,1,2001,P,20,100|Ash,1,2002,A,10,100|Ash,1,2003,B,9,90", "", ODDS),
    ("study,treat1,treat2,TE,seTE,,lower,upper|S1,A,P,-0.3567,0.1228,,0.55,0.89", "--measure HR", HAZARD),
]
DOUBTFUL = [
    ("study,t,n,Events,Dropouts|S1,P,100,30,12|S1,A,100,50,18", "events=Dropouts"),
    ("study,t,n,r,Serious AEs|S1,P,100,30,12|S1,A,100,50,18", "Serious AEs"),
    ("study,t,events,N,mITT|S1,P,20,100,90|S1,A,10,100,85", "n=mITT"),
    ("study,t,events,N,Safety set|S1,P,20,100,90|S1,A,10,100,85", "Safety set"),
    ("study,t,mean,sd,n,Desirable|S1,P,1,2,50,higher|S1,A,2,2,50,|S2,P,5,9,50,lower|S2,A,9,9,50,", "reversed"),
    ("study,t,Dead,Alive|S1,P,20,80|S1,A,10,90", "non_events"),
    ("study,t,Responders,Non-responders|S1,P,0,0|S1,A,10,90", "no participants"),
    ("study,t,Mean,Variance,N" + MEASURED, "square root"),
    ("Study,Comparison,HR (95% CI)|S1,A vs P,0.70 (0.55-0.89)", "name two treatments"),
    ("study,t,r,n" + ARMS + "||,,15,77|,,3,", "numbers below the table"),
    ("study,t,r,n,treatment|S1,1,20,100,P|S1,2,10,100,A 5|S2,1,9,50,P|S2,2,8,50,A 10", "treatment=treatment"),
    ("study,t,n,Mean,SD,Change from baseline,SD of change|S1,P,50,25,5,-5,6|S1,A,50,26,5,-9,6", "Change from"),
    ("study,t,n,Mean,SD,Difference,SD diff|S1,P,50,25,5,-5,6|S1,A,50,26,5,-9,6", "Difference"),
    ("study,t,N,In arm,events|S1,P,300,100,20|S1,A,300,200,20", "In arm"),
    ("study,t,N,Followed up,mean,sd|S1,P,100,60,5,2|S1,A,100,55,4,2", "Followed up"),
    ("study,t,r,n,Unit of randomisation|S1,P,20,100,school|S1,A,10,100,school", "cluster"),
    ("study,t,r,n,Include?|S1,P,20,100,yes|S1,A,10,100,|S2,P,5,50,no|S2,A,9,50,", '--where "Include?=yes"'),
    ("study,t,Dead/Alive|S1,P,20/80|S1,A,10/90", "No column"),
    ("study,t,mean,SD/SE,n" + MEASURED, "No column"),
    ("study,t,r,n" + ARMS + "|Pooled,P,50,300|Pooled,A,30,300", "like a total"),
    ("study,t,r,n|Relapse" + ARMS + "|Nausea|S2,P,5,50|S2,A,9,50", '"Nausea"'),
    ("study,t,mean,sd,n,Unit|S1,P,1,2,50,mmol/L|S1,A,2,2,50,|S2,P,5,9,50,mg/dL|S2,A,9,9,50,", "mg/dL"),
    ("study,Control,Intervention,Events,N,Events,N" + SIDES, "which arm"),
    ("study,t,mean,sd,n,Polarity|S1,P,1,2,50,-|S1,A,2,2,50,-|S2,P,5,9,50,+|S2,A,9,9,50,+", "reversed"),
    ("study,t,mean,sd,n,Key|S1,P,1,2,50,high = bad|S1,A,2,2,50,|S2,P,5,9,50,high = good|S2,A,9,9,50,", "reversed"),
    (
        "study,t,mean,sd,n"
        + "".join(f"|{s},{t},{s}{k},{4 if s else 0.4},90" for s in range(4) for k, t in enumerate("PA")),
        "as small",
    ),
    ("study,t,mean,se,lower,upper,CI level|S1,P,1,,0,2,90|S1,A,2,,1,3,90", "only 95%"),
    ("study,treat1,treat2,HR (90% CI)|S1,A,P,0.7 (0.55-0.89)", "only 95%"),
    ("study,t,r,n,Design effect|S1,P,20,100,1.8|S1,A,10,100,1.8", "Design effect"),
    ("study,t,N,Mean,SD,Endpoint,Endpoint SD|S1,P,50,30,4,3.4,1.2|S1,A,50,31,4,2.9,1.1", "mean=Endpoint"),
    ("study,t,Assessed at,r,n|S1,P,3m,10,99|S1,A,3m,25,99|S1,P,6m,12,90|S1,A,6m,45,91", '--where "Assessed at=3m"'),
    ("study,t,n,Mean,SD,Mean change,SD change|S1,P,50,25,5,-5,6|S1,A,50,26,5,-9,6", "Mean change"),
    ("study,t,n,Mean (pre),SD (pre),Post,Post SD|S1,P,50,25,5,20,6|S1,A,50,26,5,19,6", "Post"),
    ("study,t,n,Mean (week 0),SD (week 0),Final mean,Final SD|S1,P,50,25,5,20,6|S1,A,50,26,5,19,6", "Final mean"),
    ("study,t,n,Mean (age),SD (age),Cured|S1,P,50,25,5,20|S1,A,50,26,5,30", "Cured"),
    ("study,t,n,BMI,SD,Mean,SD of outcome|S1,P,50,25,5,2,1|S1,A,50,26,5,3,1", "SD of outcome"),
    ("study,t,Sample size,Group size,events|S1,P,300,100,20|S1,A,300,200,20", "Group size"),
    ("study,t,Total,Patients per arm,events|S1,P,300,100,20|S1,A,300,200,20", "Patients per arm"),
    ("study,t,Randomized,Completers,mean,sd|S1,P,100,60,5,2|S1,A,100,55,4,2", "Completers"),
    ("study,t,n,n (ITT),mean,sd|S1,P,100,60,5,2|S1,A,100,55,4,2", "ITT"),
    ("study,t,n,n_evaluable,mean,sd|S1,P,100,60,5,2|S1,A,100,55,4,2", "n_evaluable"),
    ("study,t,n,Remission,Deaths|S1,P,100,30,12|S1,A,100,50,18", "Remission"),
    ("study,t,n,Pain free,Dropouts|S1,P,100,30,12|S1,A,100,50,18", "Pain free"),
    ("study,t,n,Events,Events at 12 months|S1,P,100,30,42|S1,A,100,50,68", "12 months"),
    ("study,t,Follow-up (months),r,n|S1,P,6,10,100|S1,A,6,25,100|S1,A,12,45,96", "Follow-up"),
    ("study,t,Zeitpunkt,r,n|S1,P,6,10,100|S1,A,6,25,100|S1,A,12,45,100", "Zeitpunkt"),
    ("study,t,Population,r,n|S1,P,ITT,10,100|S1,A,ITT,25,100|S1,A,PP,22,80", "Population"),
    ("study,t,Instrument,mean,sd,n|S1,P,X,20,6,40|S1,A,X,16,6,40|S1,A,Y,9,4,38", "Instrument"),
    ("study,t,Scale,mean,sd,n|S1,P,HAMD,20,6,40|S1,A,HAMD,16,6,40|S2,P,BDI,9,4,38|S2,A,BDI,8,4,38", "--measure SMD"),
    (
        "study,t,mean,sd,n,Direction|S1,P,1,2,50,lower better|S1,A,2,2,50,|S2,P,5,9,50,higher better|S2,A,9,9,50,",
        "reversed",
    ),
    ("study,t,mean,sd,n,Higher is better?|S1,P,1,2,50,N|S1,A,2,2,50,N|S2,P,5,9,50,Y|S2,A,9,9,50,Y", "reversed"),
    ("study,t,mean,sd,n,Dispersion|S1,P,1,2,50,SD|S1,A,2,2,50,SD|S2,P,5,1,50,SEM|S2,A,9,1,50,SEM", "Dispersion"),
    ("study,t,mean,sd,n,Notes|S1,P,1,2,50,|S1,A,2,2,50,|S2,P,5,1,50,SE not SD|S2,A,9,1,50,", "Notes"),
    ("study,t,r,n,Design|S1,P,20,100,Cluster RCT|S1,A,10,100,Cluster RCT", "cluster"),
    ("study,t,r,n,Crossover|S1,P,20,100,yes|S1,A,10,100,yes", "crossover"),
    ("study,t,r,n,Cluster size,ICC|S1,P,20,100,10,0.02|S1,A,10,100,10,0.02", "cluster_size"),
    ("study,t,mean,sd,n,p value|S1,P,1,2,50,|S1,A,2,2,50,|S2,P,5,,50,0.03|S2,A,9,,50,", "p value"),
    ("study,t,mean,sd,n,Median,IQR|S1,P,1,2,50,,|S1,A,2,2,50,,|S2,P,,,50,4,2-6|S2,A,,,50,5,3-8", "--medians"),
    ("study,t,mean,sd,n,Median|S1,P,1,2,50,|S1,A,2,2,50,|S2,P,,,50,4|S2,A,,,50,5", "edian"),
    ("study,t,r,n,%|S1,P,20,100,20|S1,A,10,100,10|S2,P,,50,40|S2,A,,50,20", "percent"),
    ("study,t,r,n|S1,P,20,100|S1,A,10,100|S2,P,0.4,200|S2,A,0.2,200", "proportions"),
    ("study,t,r,n|S1,P,20,100|S1,A,10,100|S2,P,22,80|S2,A,11,", "no size"),
    ("study,t,r,n|S1,P,20 (35%),100|S1,A,10 (10%),100", "is not 35%"),
    ("study,t,Mean (SD),n|S1,P,3.4 (SE 1.2),50|S1,A,2.9 (1.1),50", "not a number"),
    ("study,t,Mean,n|S1,P,3.4 ± 1.2,50|S1,A,2.9 ± 1.1,50", "an SD or an SE"),
    ("study,t,r,n|S1,P,20,100|S1,05-Oct,10,100", "date"),
    ("study,t,r,n|#N/A,P,20,100|#N/A,A,10,100", "#N/A"),
    (
        "study,t,r,n|Ash 2001 (low),P,20,100|Ash 2001 (low),A,10,100|Ash 2001 (high),P,20,100|Ash 2001 (high),B,9,99",
        "twice",
    ),
    ("study,id,t,r,n|Ash,1,P,20,100|Ash,1,A,10,100|Birch,1,P,9,50|Birch,2,A,8,50|Cole,3,P,5,50|Cole,3,A,6,50", "row"),
    ("study,Treatment,Drug,r,n|S1,control,P,20,100|S1,active,A,10,100|S2,control,P,9,50|S2,active,B,8,50", "Drug"),
    ("study,Events intervention,N intervention,Events control,N control|S1,10,100,20,100", "--rename"),
]


@pytest.mark.parametrize(("text", "flags", "expected"), SOUND)
def test_sound(text, flags, expected, saved):
    network = csp.read(saved(text.replace("|", "\n")), **keys_of(flags))
    assert effect(network) == pytest.approx(expected, abs=1e-3)
    assert not network.warnings


@pytest.mark.parametrize(("text", "word"), DOUBTFUL)
def test_doubtful(text, word, saved):
    assert word in complaints(saved(text.replace("|", "\n")))


def test_an_sd_between_age_and_the_mean_is_a_doubt_until_it_is_named(read_text):
    text = "study,treatment,n,Age,SD,Mean\nOne,P,50,61,9,5.0\nOne,A,50,62,8,3.5\n"
    assert "may be its SD" in read_text(text).warnings[0]
    assert not read_text(text, columns={"sd": "SD"}).warnings
    assert not read_text(text.replace("SD,Mean", "Mean,SD")).warnings
